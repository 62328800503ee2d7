#include "traces/spool.hpp"

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "common/error.hpp"

namespace bcsim {

Spool::Spool(TraceOptions options) : options_(std::move(options)) {
  if (options_.generate) return;
  for (std::string& path : options_.paths) {
    std::error_code ignored;
    if (path == "-" || std::filesystem::is_other(path, ignored)) path = copy_of(path);
  }
}

Spool::~Spool() {
  std::error_code ignored;
  if (!folder_.empty()) std::filesystem::remove_all(folder_, ignored);
}

std::string Spool::copy_of(const std::string& path) {
  if (folder_.empty()) {
    std::string pattern = (std::filesystem::temp_directory_path() / "bcsim-XXXXXX").string();
    if (mkdtemp(pattern.data()) == nullptr)
      fail("cannot make {}; set TMPDIR to a writable folder", pattern);
    folder_ = pattern;
  }
  // The name survives for error messages and for formats that go by it.
  std::string copy =
      folder_ + "/" + (path == "-" ? "stdin" : std::filesystem::path(path).filename().string());
  std::ifstream named;
  if (path != "-") named.open(path, std::ios::binary);
  std::istream& input = path == "-" ? std::cin : named;
  if (!input) fail("{}: cannot be opened", path);
  std::ofstream output(copy, std::ios::binary);
  std::vector<char> buffer(1 << 20);
  while (input.read(buffer.data(), std::ssize(buffer)).gcount() > 0)
    output.write(buffer.data(), input.gcount());
  if (input.bad() || !output.flush()) {
    fail("{}: must be read twice, but cannot be copied to {}; set TMPDIR to a folder with room",
         path, folder_);
  }
  return copy;
}

}  // namespace bcsim
