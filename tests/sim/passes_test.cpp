#include <algorithm>
#include <filesystem>

#include "sim/evaluator/evaluator.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/scratch.hpp"

namespace bcsim {
namespace {

Results replay_in_passes(const TraceOptions& trace, size_t runs, uint64_t runs_per_pass,
                         const ProgressListener& progress) {
  const Run lru = *resolve({.policy = &find_policy("lru"), .capacity = gib}, {});
  return Evaluator(trace, {.runs_per_pass = runs_per_pass}, false, progress)
      .evaluate(std::vector(runs, lru));
}

TEST_CASE("progress runs once from start to end, over as few passes as will hold the runs") {
  const test::Scratch scratch;
  std::vector<double> shares;
  replay_in_passes({.paths = {scratch.write("trace.csv", "key\nA\n")}}, 7, 2,
                   [&](double share, uint64_t /*reads*/) { shares.push_back(share); });
  shares.erase(std::unique(shares.begin(), shares.end()), shares.end());
  CHECK(shares == std::vector{0.25, 0.5, 0.75, 1.0});
}

TEST_CASE("a trace that grows between passes is refused") {
  const test::Scratch scratch;
  const TraceOptions trace{.paths = {scratch.write("trace.csv", "key\nA\n")}};
  const auto grow = [&](double /*share*/, uint64_t /*reads*/) {
    scratch.write("trace.csv", "key\nA\nB\n");
  };
  CHECK_THROWS_WITH(
      replay_in_passes(trace, 2, 1, grow),
      trace.paths[0] +
          ": changed between two readings; use a copy of it, or stop early with --limit");
}

TEST_CASE("a file that joins a folder between passes is left out of all") {
  const test::Scratch scratch;
  const std::filesystem::path first = scratch.write("1.csv", "key\nA\n");
  const auto rotate = [&](double /*share*/, uint64_t /*reads*/) {
    scratch.write("2.csv", "key\nB\n");
  };
  const TraceOptions folder{.paths = {first.parent_path().string()}};
  CHECK(replay_in_passes(folder, 2, 1, rotate).trace.reads == 1);
}

}  // namespace
}  // namespace bcsim
