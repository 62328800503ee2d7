#pragma once

#include <string>

namespace bcsim {

struct Flag {
  // A flag of the kind `several` takes all the words that follow it.
  enum class Kind { single, repeated, several, positional, positionals };

  bool is_positional() const { return kind == Kind::positional || kind == Kind::positionals; }
  bool is_switch() const { return value.empty(); }
  std::string spelling() const { return is_positional() ? value : "--" + name; }

  std::string name;   // without dashes
  std::string value;  // a placeholder such as "FILE"
  std::string help;
  Kind kind = Kind::single;
  char letter = 0;  // a short form
};

}  // namespace bcsim
