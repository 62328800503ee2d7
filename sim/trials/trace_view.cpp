#include "sim/trials/trace_view.hpp"

#include <algorithm>
#include <cmath>

#include "common/random.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::trials {
namespace {

// A block in the sample of one rate is in those of all higher rates.
RowEdit keep_sample(double rate) {
  return [bound = static_cast<uint64_t>(0x1p64 * rate)](Access& row, const BlockKey& key) {
    if (row.is_note()) return false;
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

// A pass holds about 200 MB of caches. One table's tallies weigh as much as 400 blocks.
uint64_t runs_per_pass(const TraceSummary& trace) {
  const uint64_t weight = trace.known_blocks + 400 * trace.tenants.size();
  return std::clamp<uint64_t>(4'000'000 / std::max<uint64_t>(weight, 1), 2, 64);
}

uint64_t end_of_first_part(uint64_t reads, uint64_t warmup_reads) {
  const auto searched =
      static_cast<uint64_t>(threshold::searched_share * static_cast<double>(reads - warmup_reads));
  if (searched == 0) fail("the trace has one read to measure, and a search needs two parts");
  return warmup_reads + searched;
}

// It goes by misses, since the few hottest blocks make most of the hits.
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
  reads.caching_hits =
      whole_hits(reads.caching_reads, sampled.caching_reads, sampled.caching_hits, rate);
  std::vector<Group>& tables = result.cache.fairness.tenant.groups;
  std::map<std::string, Group> sampled_tables;
  for (const Group& table : std::exchange(tables, reference.cache.fairness.tenant.groups))
    sampled_tables[table.name] = table;
  for (Group& table : tables) {
    const auto found = sampled_tables.find(table.name);
    if (found == sampled_tables.end()) continue;
    table.hits = whole_hits(table.reads, found->second.reads, found->second.hits, rate);
    table.resident_bytes = static_cast<uint64_t>(ratio(found->second.resident_bytes, rate));
  }
  for (auto sample = std::exchange(result.timeline, reference.timeline).stretches;
       auto& [number, stretch] : result.timeline.stretches) {
    stretch.misses = std::min(stretch.reads, sample[number].misses);
    stretch.prefetch_reads = sample[number].prefetch_reads;
  }
  result.has_exact_reads = reference.has_exact_reads;
  result.method = Method::sample;
  result.sample_rate = reference.sample_rate;
  result.warmup_reads = reference.warmup_reads;
  result.duration = reference.duration;
  result.observed.reset();
  return result;
}

}  // namespace

std::string run_key(const Run& run) {
  std::string key = cache_identity(run);
  for (const Settings::Resolved& what_if : run.what_ifs.settings)
    key += fmt::format("\n{}={}", what_if.setting.key, what_if.text);
  return key;
}

std::vector<RunResult> TraceView::replay_exactly(std::span<const Run> runs, const Trial& trial) {
  const TraceSummary& trace = evaluator_.first_pass().trace;
  const bool is_printed = trial.is_final && trial.part == Trial::Part::whole;
  // A run with all figures is large, and one thread would save only the decoding by holding more.
  const bool goes_alone = is_printed && evaluator_.threads() == 1;
  Query query{.figures = is_printed ? Query::Figures::all : Query::Figures::totals,
              .runs_per_pass = goes_alone ? 1 : runs_per_pass(trace),
              .stretch = stretch_};
  if (trial.part == Trial::Part::first) {
    query.limit = end_of_first_part(trace.reads, reference(Trial::Part::whole).warmup_reads);
  }
  Results results = evaluator_.evaluate(runs, query);
  live_signs_ = results.live_signs;
  if (run_key(runs.front()) == run_key(reference_))
    references_.try_emplace(trial.part, results.runs.front());
  return std::move(results.runs);
}

const RunResult& TraceView::reference(Trial::Part part) {
  if (!references_.contains(part)) replay_exactly({&reference_, 1}, {part});
  return references_.at(part);
}

Evaluator& TraceView::variant(double sample, double growth, double warmup_share) {
  const std::pair key(growth, sample);
  const auto larger = variants_.lower_bound(key);
  if (larger != variants_.end() && larger->first == key) return larger->second;
  if (growth != 1) {
    const Evaluator& source = sample < 1 ? variant(sample, 1, warmup_share) : evaluator_;
    return variants_.try_emplace(key, source, grow_blocks(growth), warmup_share).first->second;
  }
  const bool has_larger = larger != variants_.end() && larger->first.first == 1;
  const Evaluator& source = has_larger ? larger->second : evaluator_;
  Evaluator& drawn =
      variants_.try_emplace(key, source, keep_sample(sample), warmup_share).first->second;
  drawn.expect_many_passes();
  return drawn;
}

std::vector<Expected<RunResult>> TraceView::estimate(std::span<const Run> runs,
                                                     const Trial& trial) {
  std::vector<Expected<RunResult>> estimates;
  std::vector<Run> shrunk;
  std::vector<size_t> places;
  for (const Run& run : runs) {
    const Expected<Run> smaller = resolve(run, run.conditions.sampled(trial.sample));
    if (smaller) {
      shrunk.push_back(*smaller);
      places.push_back(estimates.size());
    }
    estimates.push_back(Expected<RunResult>::refused(smaller.refusal()));
  }
  if (shrunk.empty()) return estimates;

  const RunResult& exact = reference(trial.part);
  const uint64_t all_reads = evaluator_.first_pass().trace.reads;
  Evaluator& evaluator = variant(trial.sample, trial.growth, ratio(exact.warmup_reads, all_reads));
  const TraceSummary& sample = evaluator.first_pass().trace;
  Query query{.figures = Query::Figures::totals,
              .runs_per_pass = runs_per_pass(sample),
              .stretch = stretch_};
  if (trial.part == Trial::Part::first) {
    const double share = ratio(end_of_first_part(all_reads, exact.warmup_reads), all_reads);
    query.limit = std::llround(share * static_cast<double>(sample.reads));
  }
  std::vector<RunResult> results = evaluator.evaluate(shrunk, query).runs;
  for (size_t i = 0; i < results.size(); ++i) {
    RunResult result = for_all_blocks(std::move(results[i]), trial.sample, exact);
    if (!query.limit) result.warm = evaluator_.warm_range(runs[places[i]], result);
    estimates[places[i]] = std::move(result);
  }
  return estimates;
}

std::vector<Expected<RunResult>> TraceView::replay(std::span<const Run> runs, const Trial& trial) {
  if (trial.sample < 1 || trial.growth != 1) return estimate(runs, trial);
  std::vector<RunResult> exact = replay_exactly(runs, trial);
  return {std::make_move_iterator(exact.begin()), std::make_move_iterator(exact.end())};
}

}  // namespace bcsim::trials
