#include "traces/formats/early_files.hpp"

#include <filesystem>

#include "common/error.hpp"

namespace bcsim {
namespace {

// A pipe cannot be opened again, and an unfinished file may yet grow or be renamed.
std::optional<Unpacked> unpack_start(const std::string& path) {
  std::error_code ignored;
  if (path == "-" || path.ends_with(".part") || !std::filesystem::is_regular_file(path, ignored))
    return std::nullopt;
  try {
    Unpacked file(Input::of_file(path));
    if (file.was_compressed) file.input.peek(32 * mib);
    return file;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace

std::optional<Unpacked> EarlyFiles::take(size_t index) {
  for (size_t next = index + 1; next <= index + threads_ && next < paths_.size(); ++next) {
    if (begun_.contains(next)) continue;
    // Where the system has no thread to give, the work is deferred.
    begun_[next] = std::async(unpack_start, paths_[next]);
  }
  auto node = begun_.extract(index);
  return node ? node.mapped().get() : std::nullopt;
}

}  // namespace bcsim
