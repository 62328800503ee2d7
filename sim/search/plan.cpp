#include "sim/search/plan.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/text.hpp"

namespace bcsim {
namespace {

// Holds every block, even if each takes a slot far larger than itself.
uint64_t size_for_everything(const TraceSummary& trace) {
  const double blocks = static_cast<double>(trace.blocks) / trace.sample_rate;
  return std::max({8 * whole_footprint(trace), static_cast<uint64_t>(blocks) * mib, gib});
}

// Doubling where the curve rises, and in longer steps beyond the footprint.
std::vector<uint64_t> overview_sizes(uint64_t grain, uint64_t footprint, uint64_t largest) {
  std::vector<uint64_t> sizes;
  for (uint64_t size = grain; size < largest;) {
    sizes.push_back(size);
    size *= size < footprint / 1024 || size > 2 * footprint ? 4 : 2;
  }
  sizes.push_back(largest);
  return sizes;
}

size_t ceiling_of(const std::vector<RunResult>& curve) {
  const auto hits = [](const RunResult& run) {
    return run.method == Method::replay ? run.reads.hits : 0;
  };
  return static_cast<size_t>(std::ranges::max_element(curve, {}, hits) - curve.begin());
}

// Where the curve stands highest above the line from no cache to the size at which it levels off.
size_t knee_of(const std::vector<RunResult>& curve, const RunResult& ceiling) {
  const auto level = std::ranges::find_if(curve, [&](const RunResult& run) {
    return run.reads.hit_ratio() >= 0.99 * ceiling.reads.hit_ratio();
  });
  const auto height = [&](const RunResult& run) {
    return ratio(run.reads.hits, level->reads.hits) -
           ratio(run.capacity_bytes, level->capacity_bytes);
  };
  return static_cast<size_t>(std::ranges::max_element(curve.begin(), level + 1, {}, height) -
                             curve.begin());
}

std::string ceiling_cause(const RunResult& run, bool size_is_limited) {
  const ReadFigures& reads = run.reads;
  std::vector<std::string> causes;
  if (reads.cold_misses > 0) {
    causes.push_back(
        fmt::format("{} of the reads are cold misses, the first read of a block in this trace",
                    format_percent(ratio(reads.cold_misses, reads.reads))));
  }
  std::vector<std::string> others;
  const BlockCounts& blocks = run.cache.blocks;
  if (blocks.evicted > 0)
    others.emplace_back(size_is_limited ? "evicted at the --size given" : "evicted");
  if (const uint64_t refused = blocks.refused_as(Refusal::too_big); refused > 0)
    others.push_back(fmt::format("too big for this cache ({} times)", format_count(refused)));
  if (run.cache.failed_inserts > 0) others.emplace_back("lost to failed inserts");
  if (reads.caching_reads < reads.reads) others.emplace_back("read without caching");
  if (blocks.removed + blocks.lost > 0) others.emplace_back("dropped with their file or server");
  if (others.empty()) others.emplace_back("not admitted by this policy");
  if (reads.reads > reads.hits + reads.cold_misses) {
    causes.push_back(fmt::format(
        "{} miss blocks that were {}",
        format_percent(ratio(reads.reads - reads.hits - reads.cold_misses, reads.reads)),
        join(others, ", or ")));
  }
  return causes.empty() ? "every read hits" : join(causes, "; ");
}

// Half of it will be the warm-up.
std::optional<double> longer_capture(const CachePlan& cache, const TraceSummary& trace) {
  if (!cache.least_hope) return std::nullopt;
  const uint64_t size = cache.smallest ? cache.smallest->result.capacity_bytes : *cache.least_hope;
  if (cache.smallest && ratio(size, *cache.least_hope) < 1.1) return std::nullopt;
  const auto point = std::ranges::lower_bound(cache.curve.begin(), cache.curve.end() - 1, size, {},
                                              &RunResult::capacity_bytes);
  return 2 * std::max(point->warm.value().reads_to_settle, static_cast<double>(trace.reads));
}

}  // namespace

Reach CachePlan::verdict() const {
  return smallest ? Reach::reached : least_hope ? Reach::unknown : Reach::unreachable;
}

const CachePlan& Plan::best() const {
  // Only HBase's own caches have a memory account.
  const bool by_account = std::ranges::all_of(caches, [](const CachePlan& cache) {
    return !cache.smallest || cache.smallest->deployment.memory;
  });
  return *std::ranges::min_element(caches, {}, [&](const CachePlan& cache) {
    if (!cache.smallest)
      return std::tuple(cache.verdict(), uint64_t{0}, cache.least_hope.value_or(0));
    const auto& [deployment, result, as_built] = *cache.smallest;
    return std::tuple(cache.verdict(), by_account ? deployment.total_memory() : 0,
                      result.capacity_bytes + result.l1_bytes);
  });
}

std::vector<Run> caches_to_plan(const Search& search) {
  const Study& study = search.study();
  if (study.experiment.sizes.size() > 1) fail("plan takes one --size, the largest to consider");
  if (!study.experiment.sizes.empty()) return study.grid.runs();
  return study.grid.runs_at({size_for_everything(search.trace()) / mib * mib});
}

Plan plan_capacity(Search& search, const std::vector<Run>& caches, const Target& target) {
  const bool size_is_limited = !search.study().experiment.sizes.empty();
  target.require_tables(search.trace());
  Plan plan{target, search.trace()};
  plan.overview =
      overview_sizes(search.grain(), whole_footprint(search.trace()), caches.front().capacity);
  std::vector<Run> runs;
  runs.reserve(caches.size() + 1);
  // If HBase refuses the largest, the user must hear why.
  for (const Run& cache : caches) runs.push_back(search.deploy(cache)->run);
  const Expected<Run> today = search.study().grid.today();
  if (today) runs.push_back(*today);
  const std::vector<RunResult> largest = search.measure(runs, {Query::Figures::totals});
  if (today)
    search.note_today(plan.today.emplace(largest.back()),
                      search.study().experiment.settings.empty());

  for (size_t i = 0; i < caches.size(); ++i) {
    CachePlan& found = plan.caches.emplace_back(
        CachePlan{search_sizes(search, caches[i], plan.overview, largest[i], target)});
    found.ceiling = ceiling_of(found.curve);
    found.knee = knee_of(found.curve, found.curve[found.ceiling]);
    found.ceiling_cause = ceiling_cause(found.curve.back(), size_is_limited);
    found.longer_capture = longer_capture(found, plan.trace);
  }
  if (const std::optional<Advice>& advice = plan.best().smallest) search.warn_of_heap(*advice);
  plan.warnings = search.warnings();
  return plan;
}

}  // namespace bcsim
