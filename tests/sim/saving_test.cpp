#include "sim/trials/saving.hpp"

#include <cmath>

#include "tests/support/catch.hpp"

namespace bcsim::trials {
namespace {

Outcome with_misses(double misses, double unseen_hits = 0, double unseen_room = 0) {
  Outcome outcome;
  outcome.storage_reads = outcome.misses = misses;
  outcome.warm_misses = {misses - unseen_hits, misses};
  outcome.warm_parts.unseen_room = unseen_room;
  return outcome;
}

bool is_about(Range range, double low, double high) {
  return std::abs(range.low - low) < 1e-3 && std::abs(range.high - high) < 1e-3;
}

TEST_CASE("a larger cache may also save the first reads that fit in its unseen room") {
  const Outcome listed = with_misses(1000);
  const Outcome larger = with_misses(830, 500, 64);
  CHECK(is_about(saving_range(listed, larger), 0.17, 0.67));
  CHECK(is_about(saving_range(larger, listed), 1 - 1000.0 / 330, 1 - 1000.0 / 830));
}

TEST_CASE("without a listing, two caches of one size gain alike") {
  // Independent gains would allow 800 reads after and 800 before. Here 200 before go with 150.
  const Range range = saving_range(with_misses(1000, 200, 64), with_misses(800, 200, 64));
  CHECK(is_about(range, 1 - 650.0 / 800, 1 - 600.0 / 840));
}

TEST_CASE("without a listing, a larger cache may save where the replays are alike") {
  const Range range = saving_range(with_misses(1000, 1000, 64), with_misses(1000, 1000, 128));
  CHECK(range.low <= 0);
  CHECK(range.high == 1);
}

TEST_CASE("drift moves a saving both ways, and prefetches count as storage reads") {
  Outcome after = with_misses(500);
  after.warm_misses = {450, 600};
  after.warm_parts.drift_down = 50;
  after.storage_reads += after.prefetch_reads = 200;
  CHECK(is_about(saving_range(with_misses(1000), after), 0.2, 0.35));
}

TEST_CASE("the luck of a sample mostly cancels, and shrinks in a sum of servers") {
  const auto sampled = [](double misses) {
    Outcome outcome = with_misses(misses);
    outcome.warm_misses = {0.9 * misses, 1.1 * misses};
    outcome.warm_parts = {{0.1 * misses, 0.1 * misses}, std::pow(0.05 * misses, 2)};
    return outcome;
  };
  Outcome before = sampled(1000);
  Outcome after = sampled(860);
  CHECK(is_about(saving_range(before, after), 0.10, 0.18));
  for (int server = 1; server < 4; ++server) {
    before += sampled(1000);
    after += sampled(860);
  }
  CHECK(is_about(saving_range(before, after), 0.12, 0.16));
}

TEST_CASE("a saving is finite if there was nothing to save") {
  CHECK(is_about(saving_range(with_misses(0), with_misses(0)), 0, 0));
  CHECK(is_about(saving_range(with_misses(0), with_misses(40)), -40, -40));
}

}  // namespace
}  // namespace bcsim::trials
