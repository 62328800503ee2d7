// How a subcommand describes itself. Only command_line.cpp knows of CLI11.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "common/error.hpp"

namespace bcsim {

struct Flag {
  std::string name;   // without dashes
  std::string value;  // a placeholder such as "FILE"; empty for a switch
  std::string help;
  enum class Kind { single, repeated, positional, positionals } kind = Kind::single;
  char letter = 0;  // a short form
};

// The values given for each flag, on the command line or in a config.
class Arguments {
 public:
  // `origin` names the place in errors. Does nothing if the flag has values already.
  void offer(const std::string& name, std::vector<std::string> values, std::string origin);
  void append(const std::string& name, std::string value, const std::string& origin);

  bool has(const std::string& name) const { return given_.contains(name); }
  bool flag(const std::string& name) const;
  std::string text(const std::string& name, const std::string& fallback = "") const;
  std::vector<std::string> all(const std::string& name) const;
  // All values, split at commas.
  std::vector<std::string> list(const std::string& name) const;

  template <class Parse>
  auto parse(const std::string& name, Parse&& parser) const
      -> std::optional<decltype(parser(name))> {
    if (!has(name)) return std::nullopt;
    return at_place(given_.at(name).origin, [&] { return parser(text(name)); });
  }

  template <class Parse>
  auto parse_list(const std::string& name, Parse&& parser) const {
    std::vector<decltype(parser(name))> values;
    for (const std::string& item : list(name))
      values.push_back(at_place(given_.at(name).origin, [&] { return parser(item); }));
    return values;
  }

 private:
  struct Given {
    std::vector<std::string> values;
    std::string origin;
  };

  std::map<std::string, Given> given_;
};

// A parser like `parse` that refuses what is outside an inclusive range.
template <class Parse>
auto within(Parse parse, double least, double most) {
  return [=](std::string_view text) {
    const auto value = parse(text);
    if (static_cast<double>(value) < least || static_cast<double>(value) > most)
      fail("'{}' must be from {} to {}", text, least, most);
    return value;
  };
}

enum ExitCode { exit_done = 0, exit_not_met = 1, exit_bad_input = 2 };

struct Command {
  std::string name;
  std::string summary;
  std::vector<std::vector<Flag>> flags;  // in sets, so that commands can share them
  std::string examples;
  ExitCode (*run)(Arguments&);
};

// Prints to standard error text that may quote the user's files.
void tell(const std::string& text);
// Prints each to standard error.
void print_warnings(const std::vector<std::string>& warnings);

}  // namespace bcsim
