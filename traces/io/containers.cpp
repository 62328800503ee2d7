#include "traces/io/containers.hpp"

#include <array>

#include "common/error.hpp"

namespace bcsim {
namespace {

using namespace std::string_view_literals;

struct Container {
  size_t signature_at;
  std::string_view signature;
  std::string_view kind;
  std::string_view remedy = "unpack it, and name the traces or their folder";
};

constexpr std::array<Container, 8> containers = {{
    {257, "ustar\0"sv, "a tar archive"},
    {257, "ustar  \0"sv, "a tar archive"},
    {0, "7z\xbc\xaf\x27\x1c", "a 7-Zip archive"},
    {0, "Rar!\x1a\x07", "a RAR archive"},
    {0, "PK\x03\x04", "a zip archive or a spreadsheet", "unpack it, or save it as CSV"},
    {0, "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "a spreadsheet", "save it as CSV"},
    {0, "PAR1\x15", "a Parquet file", "save it as CSV"},
    {0, "\x04\x22\x4d\x18", "lz4 data",
     "unpack it, or pipe it through lz4cat and name - as the trace"},
}};

}  // namespace

void refuse_container(Input& input) {
  for (const auto& [at, signature, kind, remedy] : containers) {
    const std::string_view head = input.peek(at + signature.size());
    if (head.size() > at && head.substr(at).starts_with(signature)) {
      fail("{}: this is {}; {}", input.name(), kind, remedy);
    }
  }
}

}  // namespace bcsim
