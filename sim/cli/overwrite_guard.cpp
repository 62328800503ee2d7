#include "sim/cli/overwrite_guard.hpp"

#include <array>
#include <filesystem>

#include "sim/site/site_xml.hpp"

namespace bcsim {
namespace {

constexpr std::array flags_that_read = {"trace",      "workload", "config",
                                        "hbase-site", "baseline", "current"};
constexpr std::array flags_that_write = {"output", "write-site", "markdown", "junit"};

void refuse_clash(const std::string& input, const std::string& output) {
  namespace fs = std::filesystem;
  std::error_code absent;
  if (fs::equivalent(input, output, absent))
    fail("{} is also an input; name another output", output);
  if (fs::equivalent(input, fs::absolute(output, absent).parent_path(), absent))
    fail("{} would be read as part of the trace {}; write it to another folder", output, input);
}

std::vector<std::string> files_included_by_site(const Arguments& arguments) {
  const std::string site = arguments.text("hbase-site", "-");
  // A pipe can be read only once, and the command needs it.
  if (std::error_code absent; site == "-" || !std::filesystem::is_regular_file(site, absent))
    return {};
  return read_site_xml(site).included_paths;
}

}  // namespace

void refuse_overwriting_inputs(const Arguments& arguments) {
  for (const char* const writer : flags_that_write) {
    const std::string output = arguments.text(writer, "-");
    if (output == "-") continue;
    for (const char* const reader : flags_that_read) {
      for (const std::string& input : arguments.all(reader)) refuse_clash(input, output);
    }
    for (const std::string& input : files_included_by_site(arguments)) refuse_clash(input, output);
  }
}

}  // namespace bcsim
