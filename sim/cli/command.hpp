// How a subcommand describes itself. Only command_line.cpp knows of CLI11.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "common/error.hpp"
#include "common/units.hpp"
#include "sim/experiment/flag.hpp"

namespace bcsim {

// The values given on the command line for each flag of a command.
class Arguments {
 public:
  void add(const Flag& flag, std::vector<std::string> values) {
    given_[flag.name] = {std::move(values), flag.spelling()};
  }

  // Whether the command has this flag at all.
  bool takes(const std::string& name) const { return given_.contains(name); }
  bool has(const std::string& name) const { return !all(name).empty(); }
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

enum ExitCode { exit_done = 0, exit_not_met = 1, exit_bad_input = 2, exit_internal_fault = 70 };

struct Command {
  std::string name;
  std::string summary;
  std::vector<std::vector<Flag>> flags;  // in sets, so that commands can share them
  std::string examples;
  ExitCode (*run)(Arguments&);
  bool is_internal = false;  // no help lists it, and no promise covers it
};

// Prints to standard error text that may quote the user's files.
void print_message(const std::string& text);
// Prints each to standard error.
void print_error(const std::string& text);
// Silences print_message() and print_warnings().
void print_only_errors();
void print_warnings(const std::vector<std::string>& warnings);

}  // namespace bcsim
