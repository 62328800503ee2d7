#include "traces/names.hpp"

#include "tests/support/catch.hpp"

namespace bcsim {

TEST_CASE("names keep their ids and text while the table grows") {
  Names names;
  CHECK(names.intern("") == 0);
  uint32_t wrong = 0;
  for (int pass = 0; pass < 2; ++pass) {
    for (uint32_t id = 1; id < 20'000; ++id) {
      const std::string name = "file-" + std::to_string(id);
      if (names.intern(name) != id || names[id] != name) ++wrong;
    }
  }
  CHECK(wrong == 0);
}

}  // namespace bcsim
