// Every parser of user input, wrapped so that any bytes can be fed to it.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace bcsim::fuzz {

struct Target {
  std::string name;  // also of its folder in seeds/
  std::function<void(std::string_view)> parse;
  int quick_rounds = 400;  // of mutation_test.cpp

  // Returns whether the parser took the bytes; an InputError is a refusal. A crash, another
  // exception or a result that breaks an invariant is a finding.
  bool accepts(std::string_view bytes) const;
};

const std::vector<Target>& targets();

}  // namespace bcsim::fuzz
