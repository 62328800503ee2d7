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

// The hits of `policies` at two blocks, and how often the trace was read for them.
std::pair<std::vector<uint64_t>, int> hits_and_passes(std::string_view rows,
                                                      std::initializer_list<const char*> policies,
                                                      const Measuring& measuring,
                                                      Query::Figures figures) {
  const test::Scratch scratch;
  std::vector<Run> runs;
  for (const char* policy : policies)
    runs.push_back(*resolve({.policy = &find_policy(policy), .capacity = 128 * kib}, {}));
  int passes = 0;
  Evaluator evaluator({.paths = {scratch.write("trace.csv", rows)}}, measuring, false,
                      [&](double /*share*/, uint64_t /*reads*/) { ++passes; });
  std::vector<uint64_t> hits;
  for (const RunResult& run : evaluator.evaluate(runs, {.figures = figures}).runs)
    hits.push_back(run.reads.hits);
  return {hits, passes};
}

TEST_CASE("runs that do not fit in memory wait for later passes") {
  const auto under = [](uint64_t memory) {
    return hits_and_passes("key\nA\nB\nA\nC\nA\n", {"lru", "fifo", "lru"}, {.memory = memory},
                           Query::Figures::all);
  };
  CHECK(under(gib) == std::pair(std::vector<uint64_t>{2, 1, 2}, 1));
  CHECK(under(0) == std::pair(std::vector<uint64_t>{2, 1, 2}, 3));
}

TEST_CASE("hits take one pass, and a second only if a quick method did not hold") {
  const auto after = [](const std::string& row) {
    return hits_and_passes("op,key\nread,A\nread,B\nread,A\n" + row + "read,C\nread,A\n",
                           {"lru", "fifo", "sieve"}, {}, Query::Figures::hits);
  };
  CHECK(after("") == std::pair(std::vector<uint64_t>{2, 1, 2}, 1));
  CHECK(after("evict,B\n") == std::pair(std::vector<uint64_t>{2, 2, 2}, 2));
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
