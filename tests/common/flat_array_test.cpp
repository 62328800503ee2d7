#include "common/flat_array.hpp"

#include "tests/support/catch.hpp"

namespace bcsim {

TEST_CASE("a flat array keeps its elements as it grows, and new ones are zero") {
  FlatArray<size_t> array;
  for (size_t size = 3; size < 3'000'000; size *= 3) {
    array.grow(size);
    CHECK(array[size - 1] == 0);
    array[size - 1] = size;
  }
  for (size_t size = 3; size < 3'000'000; size *= 3) CHECK(array[size - 1] == size);
}

}  // namespace bcsim
