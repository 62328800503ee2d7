#include "sim/search/explorer.hpp"

#include <algorithm>
#include <cmath>

#include "common/random.hpp"
#include "sim/evaluator/sampler.hpp"
#include "traces/edited_trace.hpp"

namespace bcsim {
namespace {

constexpr uint64_t least_reads_to_sample = 2'000'000;
// With this many, an estimate of the misses is within about one part in a hundred.
constexpr double least_explored_blocks = 20'000;
constexpr double highest_rate = 0.125;

// A block in the sample of one rate is in those of all higher rates.
RowEdit keep_sample(double rate) {
  return [bound = static_cast<uint64_t>(0x1p64 * rate)](Access& row, const BlockKey& key) {
    return !row.about_block() || mix_bits(mix_bits(key.offset + 1) + key.file) < bound;
  };
}

RowEdit grow_blocks(double growth) {
  return [growth](Access& row, const BlockKey& /*key*/) {
    if (!row.about_block()) return true;
    for (uint32_t* size : {&row.size, &row.heap_size, &row.disk_size})
      *size = static_cast<uint32_t>(std::min<double>(std::floor(*size * growth), UINT32_MAX));
    return true;
  };
}

// Goes by misses, since the few hottest blocks make most of the hits.
uint64_t whole_hits(uint64_t reads, uint64_t sampled_reads, uint64_t sampled_hits, double rate) {
  const auto misses =
      static_cast<uint64_t>(std::llround(ratio(sampled_reads - sampled_hits, rate)));
  return reads - std::min(reads, misses);
}

RunResult for_all_blocks(RunResult result, double rate, const RunResult& reference) {
  const ReadFigures sampled = std::exchange(result.reads, reference.reads);
  ReadFigures& reads = result.reads;
  reads.hits = whole_hits(reads.reads, sampled.reads, sampled.hits, rate);
  reads.hit_bytes = whole_hits(reads.bytes, sampled.bytes, sampled.hit_bytes, rate);
  std::vector<Group>& tables = result.cache.fairness.tenant.groups;
  const std::vector<Group> sampled_tables =
      std::exchange(tables, reference.cache.fairness.tenant.groups);
  for (Group& table : tables) {
    const auto found = std::ranges::find(sampled_tables, table.name, &Group::name);
    if (found != sampled_tables.end())
      table.hits = whole_hits(table.reads, found->reads, found->hits, rate);
  }
  result.method = Method::sample;
  result.sample_rate = reference.sample_rate;
  result.warmup_reads = reference.warmup_reads;
  result.duration = reference.duration;
  result.observed.reset();
  return result;
}

}  // namespace

uint64_t searched_runs_per_pass(uint64_t blocks) {
  return std::clamp<uint64_t>(4'000'000 / std::max<uint64_t>(blocks, 1), 2, 64);
}

// Storage and the writer queues of a timed run do not shrink with a sample.
Explorer::Explorer(Study& study) : study_(study), trace_(study.evaluator.first_pass().trace) {
  if (trace_.reads < least_reads_to_sample || study.experiment.measuring.timed) return;
  for (double rate = highest_rate;
       rate * static_cast<double>(trace_.blocks) >= least_explored_blocks; rate /= 2)
    least_rate_ = rate;
}

double Explorer::rate_for(const Run& run) const {
  if (!samples()) return 1;
  const double typical_size = study_.evaluator.first_pass().popularity.typical_size();
  double rate = least_rate_;
  while (rate <= highest_rate) {
    const Expected<Run> shrunk = resolve(run, {.sample_rate = rate * run.conditions.sample_rate});
    if (shrunk && Sampler::flaw(*shrunk, typical_size).empty()) return rate;
    rate *= 2;
  }
  return 1;
}

Evaluator& Explorer::evaluator_of(double rate, double growth, double warmup_share) {
  const std::pair key(growth, rate);
  const auto larger = variants_.lower_bound(key);
  if (larger != variants_.end() && larger->first == key) return larger->second;
  if (growth != 1) {
    const Evaluator& source = rate < 1 ? evaluator_of(rate, 1, warmup_share) : study_.evaluator;
    return variants_.try_emplace(key, source, grow_blocks(growth), warmup_share).first->second;
  }
  const bool has_larger = larger != variants_.end() && larger->first.first == 1;
  const Evaluator& source = has_larger ? larger->second : study_.evaluator;
  Evaluator& sample =
      variants_.try_emplace(key, source, keep_sample(rate), warmup_share).first->second;
  sample.expect_many_passes();
  return sample;
}

std::vector<std::optional<RunResult>> Explorer::try_runs(std::span<const Run> runs,
                                                         const Trial& trial) {
  Query query{.figures = Query::Figures::totals,
              .limit = trial.limit,
              .runs_per_pass = searched_runs_per_pass(trace_.known_blocks)};
  if (trial.rate == 1 && trial.growth == 1 && !runs.empty()) {
    const std::vector<RunResult> exact = study_.evaluator.evaluate(runs, query).runs;
    return {exact.begin(), exact.end()};
  }
  std::vector<std::optional<RunResult>> estimates(runs.size());
  std::vector<Run> shrunk;
  std::vector<size_t> places;
  for (size_t i = 0; i < runs.size(); ++i) {
    Conditions conditions = runs[i].conditions;
    conditions.sample_rate *= trial.rate;
    if (const Expected<Run> run = resolve(runs[i], conditions)) {
      shrunk.push_back(*run);
      places.push_back(i);
    }
  }
  if (shrunk.empty()) return estimates;

  const RunResult& reference = *trial.reference;
  Evaluator& evaluator =
      evaluator_of(trial.rate, trial.growth, ratio(reference.warmup_reads, trace_.reads));
  const TraceSummary& sample = evaluator.first_pass().trace;
  query.runs_per_pass = searched_runs_per_pass(sample.known_blocks);
  if (trial.limit)
    query.limit =
        std::llround(ratio(*trial.limit, trace_.reads) * static_cast<double>(sample.reads));
  std::vector<RunResult> results = evaluator.evaluate(shrunk, query).runs;
  for (size_t i = 0; i < results.size(); ++i) {
    RunResult result = for_all_blocks(std::move(results[i]), trial.rate, reference);
    if (!trial.limit) result.warm = study_.evaluator.warm_range(runs[places[i]], result);
    estimates[places[i]] = std::move(result);
  }
  return estimates;
}

}  // namespace bcsim
