#include "sim/cli/command_line.hpp"

#include <array>
#include <stdexcept>

#include "policies/registry.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/scratch.hpp"

namespace bcsim {
namespace {

TEST_CASE("a fault in the program has another exit code than bad input") {
  register_policy({{"faulty", "Breaks an invariant"},
                   [](const CacheContext& /*context*/) -> std::unique_ptr<Cache> {
                     throw std::out_of_range("vector::at");
                   }});
  const test::Scratch scratch;
  const std::string trace = scratch.write("trace.csv", "key\nA\n");
  const auto exit_code = [&](const char* policy) {
    const std::array words = {"bcsim", "run", trace.c_str(), "--size=1g", policy};
    return run_command_line(words.size(), words.data());
  };
  CHECK(exit_code("--policy=faulty") == 70);
  CHECK(exit_code("--policy=absent") == 2);
}

}  // namespace
}  // namespace bcsim
