#include "sim/analysis/planning/plan.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/text.hpp"
#include "sim/analysis/planning/size_search.hpp"

namespace bcsim {
namespace {

// Holds every block, even if each takes a slot far larger than itself.
uint64_t size_for_everything(const Survey& survey) {
  const double blocks = static_cast<double>(survey.summary().blocks) / survey.summary().sample_rate;
  return std::max({8 * survey.footprint_bytes(), static_cast<uint64_t>(blocks) * mib, gib});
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
  const std::optional<double> rate = storage_reads_per_second(run);
  if (!rate) fail("no time passes in the trace, which a --target per second needs; give --rate");
  return (value - *rate) * run.sample_rate / run.per_second(run.reads.reads).value_or(1);
}

const Advice* Plan::best() const {
  const Advice* best = nullptr;
  for (const CachePlan& cache : caches) {
    if (cache.advice && (!best || memory_of(cache.advice->result) < memory_of(best->result)))
      best = &*cache.advice;
  }
  return best;
}

Plan plan_capacity(const Experiment& experiment, const Target& target,
                   const ProgressListener& progress) {
  if (experiment.sizes.size() > 1) fail("plan takes one --size, the largest to consider");
  if (experiment.policies.empty()) fail("no policy to plan for; give --policy, such as lru-block");
  for (const std::string& name : experiment.policies) find_policy(name);
  Trials trials(experiment, progress);
  const uint64_t footprint = trials.survey().footprint_bytes();
  const bool size_is_limited = !experiment.sizes.empty();
  Experiment at_largest = experiment;
  if (!size_is_limited)
    at_largest.sizes = {CacheSize::of_bytes(size_for_everything(trials.survey()) / mib * mib)};
  const std::vector<RunSpec> caches = plan_runs(at_largest, footprint);

  Plan plan{target, trials.survey().summary()};
  plan.overview = overview_sizes(trials.grain(), footprint, caches.front().capacity);
  for (const RunSpec& cache : caches) {
    trials.deployment(cache);  // If HBase refuses the largest, the user must hear why.
    const SizeSearch search = search_sizes(trials, cache, plan.overview, target);
    CachePlan& found = plan.caches.emplace_back(CachePlan{search.curve});
    if (search.smallest) found.advice = trials.confirm(*search.smallest);
    found.ceiling = ceiling_of(found.curve);
    found.knee = knee_of(found.curve, found.curve[found.ceiling]);
    found.ceiling_cause = ceiling_cause(found.curve.back(), size_is_limited);
  }
  plan.warnings = trials.warnings();
  return plan;
}

}  // namespace bcsim
