#include "sim/cli/command.hpp"

#include "common/text.hpp"
#include "common/units.hpp"

namespace bcsim {
namespace {

bool is_quiet = false;

}  // namespace

bool Arguments::flag(const std::string& name) const {
  return parse(name, parse_flag).value_or(false);
}

std::string Arguments::text(const std::string& name, const std::string& fallback) const {
  return has(name) ? given_.at(name).values.back() : fallback;
}

std::vector<std::string> Arguments::all(const std::string& name) const {
  return takes(name) ? given_.at(name).values : std::vector<std::string>();
}

std::vector<std::string> Arguments::list(const std::string& name) const {
  return split(join(all(name), ","), ',');
}

void print_only_errors() { is_quiet = true; }

void print_error(const std::string& text) { fmt::print(stderr, "{}", terminal_safe(text, '\n')); }

void print_message(const std::string& text) {
  if (!is_quiet) print_error(text);
}

void print_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings)
    print_message(fmt::format("bcsim: warning: {}\n", warning));
}

}  // namespace bcsim
