#include "common/output_file.hpp"

#include "tests/support/catch.hpp"
#include "tests/support/scratch.hpp"

namespace bcsim {

TEST_CASE("an output file appears whole or not at all") {
  const test::Scratch scratch;
  const std::string path = scratch.write("result.json", "old");
  {
    OutputFile abandoned(path);
    abandoned.write("half");
  }
  CHECK(scratch.read("result.json") == "old");
  CHECK(std::distance(std::filesystem::directory_iterator(scratch.folder()), {}) == 1);

  write_file(path, "new");
  CHECK(scratch.read("result.json") == "new");
}

TEST_CASE("writing through a link keeps the link") {
  const test::Scratch scratch;
  std::filesystem::create_symlink(scratch.write("target", "old"), scratch.path("link"));
  write_file(scratch.path("link"), "new");
  CHECK(scratch.read("target") == "new");
}

TEST_CASE("an unwritable path is named") {
  const test::Scratch scratch;
  CHECK_THROWS_WITH(write_file(scratch.path("absent/out"), ""), says("absent/out: No such file"));
}

}  // namespace bcsim
