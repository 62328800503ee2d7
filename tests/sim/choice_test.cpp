#include <algorithm>

#include "sim/search/advise.hpp"
#include "sim/search/plan.hpp"
#include "sim/search/tune.hpp"
#include "sim/server/sizing.hpp"
#include "tests/sim/fake_trials.hpp"
#include "tests/support/catch.hpp"

namespace bcsim::fake {
namespace {

using Kind = levers::Candidate::Kind;
using Titles = std::vector<std::string>;

// A candidate keeps a table of its own name in memory, which multiplies the misses of each part.
struct Effect {
  std::string title;
  Kind kind;
  double first;
  double rest = first;
  std::string topic = title;
  std::string mends = title;  // of two effects that mend the same, only the stronger counts
};

bool is_made(const ServerConfig& config, const std::string& title) {
  return config.has({title, "f"}, Switch::in_memory);
}

struct Choice {
  explicit Choice(const std::vector<Effect>& effects, const decltype(Trials::edit)& edit = {}) {
    Trials trials(server(), [&](const ServerConfig& config) {
      std::map<std::string, std::pair<double, double>> factors;
      for (const Effect& effect : effects) {
        if (!is_made(config, effect.title)) continue;
        if (effect.first < 0) fail("it cannot be replayed");
        auto& factor = factors.try_emplace(effect.mends, effect.first, effect.rest).first->second;
        factor = std::min(factor, {effect.first, effect.rest});
      }
      std::pair misses(60'000.0, 40'000.0);
      for (const auto& [fault, factor] : factors)
        misses = {misses.first * factor.first, misses.second * factor.second};
      return misses;
    });
    trials.edit = edit;
    levers::Candidates candidates;
    for (const Effect& effect : effects)
      candidates.push_back({effect.title,
                            effect.kind,
                            altered(server(), {effect.title, "f"}, Switch::in_memory),
                            {},
                            {},
                            effect.topic});
    const trials::Census families = census();
    search::Search search(server(), families, trials, gate::Scope::difference);
    const search::Group group{search, candidates};
    advice = search::advise({&group, 1}, true);
    for (const search::Change& change : advice.changes) titles.push_back(change.titles.front());
  }

  bool rejects(const std::string& title, std::string_view reason) const {
    return std::ranges::any_of(advice.rejected, [&](const search::Rejection& one) {
      return one.title == title && one.reason.find(reason) != std::string::npos;
    });
  }

  search::Advice advice;
  Titles titles;
};

TEST_CASE("changes that need no memory come first, and each must clear its bar") {
  const Choice choice({{"tiny", Kind::fix, 0.98},
                       {"small", Kind::fix, 0.9},
                       {"large", Kind::general, 0.5},
                       {"dear", Kind::more_memory, 0.9},
                       {"memory", Kind::more_memory, 0.1}});
  CHECK(choice.titles == Titles{"large", "small", "memory"});
  CHECK(choice.rejects("tiny", "3% is needed"));
  CHECK(choice.rejects("dear", "15% is needed"));
  CHECK(choice.advice.together.value().outcome.storage_reads == 45'000);
}

TEST_CASE("a repair comes before all, though it saves nothing") {
  CHECK(Choice({{"fix", Kind::fix, 0.5}, {"repair", Kind::repair, 1}}).titles ==
        Titles{"repair", "fix"});
}

TEST_CASE("a saving must hold on the reads that the search did not see") {
  const Choice choice({{"lucky", Kind::fix, 0.5, 0.99}});
  CHECK(choice.rejects("lucky", "does not hold"));
  CHECK(choice.advice.verdict == search::Advice::Verdict::nothing);
}

TEST_CASE("the milder of two ways wins, unless the other is clearly better") {
  CHECK(Choice({{"mild", Kind::fix, 0.8, 0.8, "t"}, {"hard", Kind::fix, 0.79, 0.79, "t"}}).titles ==
        Titles{"mild"});
  CHECK(Choice({{"mild", Kind::fix, 0.8, 0.8, "t"}, {"hard", Kind::fix, 0.7, 0.7, "t"}}).titles ==
        Titles{"hard"});
}

TEST_CASE("a general change gives way to the fix of the fault that it hides") {
  const Effect general{"general", Kind::general, 0.6, 0.6, "general", "scans"};
  const Choice choice({{"fix", Kind::fix, 0.65, 0.65, "fix", "scans"}, general});
  CHECK(choice.titles == Titles{"fix"});
  CHECK(choice.rejects("general", "is gone"));
  CHECK(Choice({{"fix", Kind::fix, 0.65, 1, "fix", "scans"}, general}).titles == Titles{"general"});
}

TEST_CASE("a change that adds nothing to the others is not made together with them") {
  const Choice choice({{"first", Kind::fix, 0.5, 0.5, "first", "slots"},
                       {"second", Kind::fix, 0.6, 0.6, "second", "slots"},
                       {"third", Kind::fix, 0.8}});
  CHECK(choice.titles == Titles{"first", "second", "third"});
  CHECK(choice.advice.together.value().titles == Titles{"first", "third"});
}

TEST_CASE("a candidate that cannot be replayed is rejected, and the others go on") {
  const Choice choice({{"broken", Kind::fix, -1}, {"sound", Kind::fix, 0.5}});
  CHECK(choice.titles == Titles{"sound"});
  CHECK(choice.rejects("broken", "cannot be replayed"));
}

TEST_CASE("a saving is judged against the reads that a cache could save") {
  const std::vector<Effect> effects = {{"fix", Kind::fix, 0.98}};
  const auto compactions = [](const ServerConfig& /*config*/, trials::Outcome& made) {
    made.uncached_misses = made.reads * 0.09;
  };
  CHECK(Choice(effects).titles.empty());
  CHECK(Choice(effects, compactions).titles == Titles{"fix"});
}

TEST_CASE("a change may not add more bytes than it saves reads") {
  const Choice choice({{"fix", Kind::fix, 0.9}},
                      [](const ServerConfig& config, trials::Outcome& made) {
                        made.storage_bytes *= is_made(config, "fix") ? 1.3 : 1;
                      });
  CHECK(choice.rejects("fix", "17% more bytes"));
}

TEST_CASE("nothing is advised where the simulation disagrees with the server") {
  const Choice choice({{"fix", Kind::fix, 0.5}},
                      [](const ServerConfig& /*config*/, trials::Outcome& made) {
                        made.observed_reads = made.reads;
                        made.observed_hits = 0.8 * made.reads;
                      });
  CHECK(choice.advice.verdict == search::Advice::Verdict::disagrees);
  CHECK(choice.titles.empty());
}

TEST_CASE("a change is judged by the low end of its range") {
  // With the change, a running server would have had so many fewer misses, or so many more.
  const auto unsure = [](double fewer, double more) {
    return [=](const ServerConfig& config, trials::Outcome& made) {
      if (is_made(config, "fix")) made.warm_misses = {made.misses - fewer, made.misses + more};
    };
  };
  const Choice proven({{"fix", Kind::fix, 0.5}}, unsure(40'000, 0));
  CHECK(proven.advice.changes.at(0).saving.range.high == Approx(0.9));
  const Choice unproven({{"fix", Kind::fix, 0.5}}, unsure(40'000, 60'000));
  CHECK(unproven.titles.empty());
  CHECK(unproven.advice.unproven.at(0).saving.range.low == Approx(-0.1));
  CHECK(unproven.advice.verdict == search::Advice::Verdict::capture_longer);
}

TEST_CASE("a plan takes the smallest size that reaches the target and spares the idle table") {
  // The hit ratio is 0.9 at 1,000 MiB. `reports` starts to lose below 1,500 MiB, and may lose 49.
  const auto mebibytes = [](const ServerConfig& config) {
    return ratio(shape_of(config).capacity, mib);
  };
  Trials trials(server(), [&](const ServerConfig& config) {
    return std::pair(std::min(1e6, 1e8 / mebibytes(config)), 0.0);
  });
  trials.edit = [&](const ServerConfig& config, trials::Outcome& made) {
    made.tables["reports"].cached_bytes = mib * std::clamp(mebibytes(config) - 1244, 0.0, 256.0);
  };
  const search::AtSize at_size = [](uint64_t size) {
    CacheShape shape = shape_of(server());
    shape.capacity = size;
    return with_cache(server(), shape);
  };
  for (const auto& [reads, size] : {std::pair(50'000, 1000), {8, 1451}}) {
    const trials::Census families = census(reads);
    search::Search search(server(), families, trials, gate::Scope::whole);
    const search::CachePlan plan = search::plan(search, at_size, 8 * gib, {.hit_ratio = 0.9});
    CHECK(mebibytes(plan.recommended.value().config) == size);
    CHECK(plan.rejected.empty() == (size == 1000));
  }
}

TEST_CASE("a tuning takes the best value that the gate admits") {
  const std::map<std::string, double> misses = {
      {"", 60'000}, {"69120,138240,525312", 50'000}, {"69120", 10'000}};
  Trials trials(server(), [&](const ServerConfig& config) {
    const double first = misses.at(
        config.site.contains(site_key::slot_sizes) ? config.site.at(site_key::slot_sizes) : "");
    return std::pair(first, first / 2);
  });
  const levers::Knob knob = [](const ServerConfig& from) {
    return std::vector{with(from, {{site_key::slot_sizes, "69120"}}),
                       with(from, {{site_key::slot_sizes, "69120,138240,525312"}})};
  };
  const trials::Census families = census();
  search::Search search(server(), families, trials, gate::Scope::whole);
  const search::Tuning tuning = search::tune(search, {server(), *search.outcome_today()},
                                             {{"slots", Kind::fix, server(), {}, {knob}}}, {}, 10);
  CHECK(tuning.recommended.outcome.storage_reads == 75'000);
  CHECK(tuning.replays == 1);
}

}  // namespace
}  // namespace bcsim::fake
