#include "sim/search/tune.hpp"

#include <algorithm>
#include <set>

#include "common/error.hpp"
#include "sim/search/knobs.hpp"

namespace bcsim {
namespace {

constexpr double searched_share = 0.6;
// Of the reads. Less is likelier noise than a reason to leave HBase's defaults.
constexpr double least_gain = 0.0005;

// Turns one knob at a time to its best value, until none helps or the replays are spent.
class KnobSearch {
 public:
  KnobSearch(Search& search, const Deployment& start, const RunResult& result, uint64_t limit)
      : search_(search), limit_(limit), best_(start), reads_(result.reads) {
    is_new(start.run);
  }

  void run(const std::vector<Knob>& knobs, uint64_t budget) {
    for (bool improved = true; improved;) {
      improved = false;
      for (const Knob& knob : knobs) improved |= turn(knob, budget);
    }
  }

  const Deployment& best() const { return best_; }
  uint64_t hits() const { return reads_.hits; }
  uint64_t replays() const { return replays_; }

 private:
  bool is_new(const Run& run) { return tried_.insert(run.variant()).second; }

  bool turn(const Knob& knob, uint64_t budget) {
    const auto heap_of = [](const Deployment& cache) {
      return cache.server ? cache.server->jvm.heap : 0;
    };
    // A heap that was given, and is enough, must stay enough.
    const bool keeps_heap = search_.study().experiment.heap == heap_of(best_);
    std::vector<Deployment> candidates;
    for (const RunSpec& variant : knob(best_.run)) {
      if (replays_ + candidates.size() == budget) break;
      const Expected<Deployment> accepted = search_.deploy(variant);
      if (!accepted || (keeps_heap && heap_of(*accepted) != heap_of(best_))) continue;
      if (is_new(accepted->run)) candidates.push_back(*accepted);
    }
    replays_ += candidates.size();
    const std::vector<RunResult> results = search_.measure(candidates, {.limit = limit_});
    const auto top =
        std::ranges::max_element(results, {}, [](const RunResult& run) { return run.reads.hits; });
    if (top == results.end() || top->reads.hit_ratio() < reads_.hit_ratio() + least_gain)
      return false;
    best_ = candidates[static_cast<size_t>(top - results.begin())];
    reads_ = top->reads;
    return true;
  }

  Search& search_;
  const uint64_t limit_;
  Deployment best_;
  ReadFigures reads_;
  std::set<std::string> tried_;
  uint64_t replays_ = 0;
};

CacheTuning tune_cache(Search& search, const Run& cache, uint64_t replays) {
  CacheTuning tuning{.given = search.confirm(*search.deploy(cache))};
  const Deployment& start = tuning.given.deployment;
  const RunResult& whole = tuning.given.result;
  const auto searched =
      static_cast<uint64_t>(searched_share * static_cast<double>(whole.reads.reads));
  if (searched == 0) fail("the trace has one read to measure, and tune needs two parts");
  const uint64_t limit = whole.warmup_reads + searched;

  SlotFitter fitter(cache.about().name == "combined", cache.caches_compressed());
  const RunResult part =
      search.measure({&start, 1}, {.limit = limit, .watcher = sink_into(fitter)}).front();
  const std::vector<Knob> knobs = knobs_of(cache, fitter, search.grain());
  if (knobs.empty()) {
    fail(
        "{} has no slot sizes, eviction factors or shares to tune{}; compare its settings with "
        "`bcsim run --set`",
        whole.policy, whole.release ? " in HBase " + whole.release->name() : "");
  }
  KnobSearch descent(search, start, part, limit);
  descent.run(knobs, replays);

  tuning.chosen = search.confirm(descent.best());
  tuning.searched = {searched, part.reads.hits, descent.hits()};
  tuning.held_out = {whole.reads.reads - searched, whole.reads.hits - part.reads.hits,
                     tuning.chosen.result.reads.hits - descent.hits()};
  tuning.replays = descent.replays();
  return tuning;
}

}  // namespace

std::vector<std::string> CacheTuning::costs() const {
  constexpr double notable_loss = 0.005;
  const RunResult& before = given.result;
  const RunResult& after = chosen.result;
  std::vector<std::string> costs;
  const auto compare = [&](std::string_view what, uint64_t from, uint64_t to) {
    if (to > from)
      costs.push_back(
          fmt::format("{} rise from {} to {}", what, format_count(from), format_count(to)));
  };
  compare("blocks too big to cache", before.cache.blocks.refused_as(Refusal::too_big),
          after.cache.blocks.refused_as(Refusal::too_big));
  compare("eviction runs", before.cache.eviction_runs, after.cache.eviction_runs);
  compare("failed inserts", before.cache.failed_inserts, after.cache.failed_inserts);
  if (after.l1_bytes > before.l1_bytes) {
    costs.push_back(fmt::format("the tier on the heap grows from {} to {}",
                                format_bytes(static_cast<double>(before.l1_bytes)),
                                format_bytes(static_cast<double>(after.l1_bytes))));
  }
  const auto compare_ratios = [&](const std::string& what, double from, double to) {
    if (to < from - notable_loss) {
      costs.push_back(fmt::format("the hit ratio {} falls from {} to {}", what,
                                  format_percent(from), format_percent(to)));
    }
  };
  compare_ratios("by bytes", ratio(before.reads.hit_bytes, before.reads.bytes),
                 ratio(after.reads.hit_bytes, after.reads.bytes));
  const std::vector<Group>& tenants = after.cache.fairness.tenant.groups;
  for (const Group& old : before.cache.fairness.tenant.groups) {
    if (const auto now = std::ranges::find(tenants, old.name, &Group::name); now != tenants.end())
      compare_ratios("of " + old.name, ratio(old.hits, old.reads), ratio(now->hits, now->reads));
  }
  return costs;
}

const CacheTuning& Tuning::best() const {
  return *std::ranges::max_element(
      caches, {}, [](const CacheTuning& cache) { return cache.advice().result.reads.hits; });
}

Tuning tune_caches(Search& search, const std::vector<Run>& caches, uint64_t replays) {
  Tuning tuning{search.trace()};
  for (const Run& cache : caches) tuning.caches.push_back(tune_cache(search, cache, replays));
  tuning.warnings = search.warnings();
  return tuning;
}

}  // namespace bcsim
