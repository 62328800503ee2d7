#include "sim/cli/output_guard.hpp"

#include <algorithm>
#include <array>
#include <filesystem>

#include "common/output_file.hpp"

namespace bcsim {
namespace {

namespace fs = std::filesystem;

constexpr std::array flags_that_read = {"trace",    "workload", "config", "hbase-site",
                                        "baseline", "current",  "advice"};
constexpr std::array flags_that_write = {"output", "write-site", "markdown", "junit"};

// Standard output, pipes and devices lose nothing, and opening a pipe early would end it.
std::vector<std::string> output_files(const Arguments& arguments) {
  std::vector<std::string> files;
  for (const char* const flag : flags_that_write) {
    const std::string path = arguments.text(flag);
    std::error_code absent;
    if (!path.empty() && path != "-" && !fs::is_other(path, absent)) files.push_back(path);
  }
  return files;
}

}  // namespace

void refuse_overwriting(const std::vector<std::string>& inputs, const Arguments& arguments) {
  std::error_code absent;
  for (const std::string& output : output_files(arguments)) {
    for (const std::string& input : inputs) {
      if (fs::equivalent(input, output, absent))
        fail("{} is also an input; name another output", output);
      if (fs::equivalent(input, fs::absolute(output, absent).parent_path(), absent))
        fail("{} would be read as part of the trace {}; write it to another folder", output, input);
    }
  }
}

void check_outputs(const Arguments& arguments) {
  for (const char* const flag : flags_that_read) refuse_overwriting(arguments.all(flag), arguments);
  std::vector<fs::path> seen;
  for (const std::string& output : output_files(arguments)) {
    const OutputFile trial(output);  // leaves nothing behind, as it is never committed
    std::error_code absent;
    const fs::path place = fs::weakly_canonical(fs::absolute(output, absent), absent);
    if (std::ranges::find(seen, place) != seen.end())
      fail("{} is named for two outputs; give each its own file", output);
    seen.push_back(place);
  }
}

}  // namespace bcsim
