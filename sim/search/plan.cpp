#include "sim/search/plan.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/text.hpp"
#include "sim/search/size_search.hpp"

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
  const auto hits = [](const RunResult& run) { return run.reads.hits; };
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
    causes.push_back(fmt::format("{} of the reads are cold misses, the first read of a block",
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

}  // namespace

Target Target::parse(std::string_view typed) {
  const std::string_view text = trim(typed);
  Target target{.is_storage_rate = text.ends_with("/s")};
  const bool in_percent = text.ends_with('%');
  const size_t unit = target.is_storage_rate ? 2 : in_percent ? 1 : 0;
  target.value = parse_number(text.substr(0, text.size() - unit)) / (in_percent ? 100 : 1);
  if (target.is_storage_rate ? target.value < 0 : target.value <= 0 || target.value > 1)
    fail("'{}' is neither a hit ratio, as in 0.9 or 90%, nor storage reads, as in 500/s", text);
  return target;
}

std::string Target::describe() const {
  return is_storage_rate ? fmt::format("at most {} storage reads a second", value)
                         : "a hit ratio of " + format_percent(value);
}

double Target::margin(const RunResult& run) const {
  if (!is_storage_rate) return run.reads.hit_ratio() - value;
  const std::optional<double> rate = run.storage_reads_per_second();
  if (!rate) fail("no time passes in the trace, which a --target per second needs; give --rate");
  return (value - *rate) / run.per_second(run.reads.reads).value_or(1);
}

const Advice* Plan::best() const {
  const auto memory_of = [](const RunResult& run) { return run.capacity_bytes + run.l1_bytes; };
  const Advice* best = nullptr;
  for (const CachePlan& cache : caches) {
    if (cache.advice && (!best || memory_of(cache.advice->result) < memory_of(best->result)))
      best = &*cache.advice;
  }
  return best;
}

std::vector<Run> caches_to_plan(const Search& search) {
  const Study& study = search.study();
  if (study.experiment.sizes.size() > 1) fail("plan takes one --size, the largest to consider");
  if (!study.experiment.sizes.empty()) return study.grid.runs();
  return study.grid.runs_at({size_for_everything(search.trace()) / mib * mib});
}

Plan plan_capacity(Search& search, const std::vector<Run>& caches, const Target& target) {
  const bool size_is_limited = !search.study().experiment.sizes.empty();
  Plan plan{target, search.trace()};
  plan.overview =
      overview_sizes(search.grain(), whole_footprint(search.trace()), caches.front().capacity);
  for (const Run& cache : caches) {
    *search.deploy(cache);  // If HBase refuses the largest, the user must hear why.
    const SizeSearch sizes = search_sizes(search, cache, plan.overview, target);
    CachePlan& found = plan.caches.emplace_back(CachePlan{sizes.curve});
    if (sizes.smallest) found.advice = search.confirm(*sizes.smallest);
    found.ceiling = ceiling_of(found.curve);
    found.knee = knee_of(found.curve, found.curve[found.ceiling]);
    found.ceiling_cause = ceiling_cause(found.curve.back(), size_is_limited);
  }
  plan.warnings = search.warnings();
  return plan;
}

}  // namespace bcsim
