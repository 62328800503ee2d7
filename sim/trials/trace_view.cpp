#include "sim/trials/trace_view.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "common/random.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::trials {
namespace {

// A block in the sample of one rate is in those of all higher rates.
RowEdit keep_sample(double rate) {
  return [bound = static_cast<uint64_t>(0x1p64 * rate)](Access& row, const BlockKey& key) {
    if (row.is_note() && row.op != Op::used) return false;
    return (!row.about_block() && row.op != Op::used) ||
           mix_bits(mix_bits(key.offset + 1) + key.file) < bound;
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

// A pass holds about 200 MB of caches. One table's tallies weigh as much as 40 blocks.
uint64_t runs_per_pass(const TraceSummary& trace) {
  const uint64_t weight = trace.known_blocks + 40 * trace.tenants.size();
  return std::clamp<uint64_t>(4'000'000 / std::max<uint64_t>(weight, 1), 2, 20);
}

uint64_t end_of_first_part(uint64_t reads, uint64_t warmup_reads) {
  const auto searched =
      static_cast<uint64_t>(threshold::searched_share * static_cast<double>(reads - warmup_reads));
  if (searched == 0) fail("the trace has one read to measure, and a search needs two parts");
  return warmup_reads + searched;
}

// Without a listing a replay is cold at first, so it restarts once it has had time to warm up.
Nanos restart_time(const TraceSummary& trace) {
  return trace.listing.value_or(Listing()).blocks > 0 ? 0 : trace.duration / 2;
}

RunResult from_the_time(RunResult result, Nanos time) {
  std::map<int64_t, Stretch>& stretches = result.timeline.stretches;
  stretches.erase(stretches.begin(), stretches.lower_bound(result.timeline.number_at(time)));
  return result;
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

Query TraceView::query_for(const Trial& trial) {
  Query query{.figures = Query::Figures::totals,
              .with_displacements = trial.has_displacements,
              .stretch = stretch_};
  if (trial.restart == Trial::Restart::none) return query;
  const TraceSummary& trace = evaluator_.first_pass().trace;
  // Powers of two divide each other, so that the timelines of any two servers add up.
  query.stretch = static_cast<Nanos>(std::bit_ceil(
      static_cast<uint64_t>(trace.observed_time() / threshold::steps_after_a_restart) + 1));
  if (trial.restart == Trial::Restart::made) query.restart = restart_time(trace);
  return query;
}

std::vector<RunResult> TraceView::replay_exactly(std::span<const Run> runs, const Trial& trial) {
  const TraceSummary& trace = evaluator_.first_pass().trace;
  // A run with all figures is large, and one thread would save only the decoding by holding more.
  const bool goes_alone = trial.is_printed() && evaluator_.threads() == 1;
  Query query = query_for(trial);
  if (trial.is_printed()) query.figures = Query::Figures::all;
  query.runs_per_pass = goes_alone ? 1 : runs_per_pass(trace);
  if (trial.part == Trial::Part::first) {
    query.limit = end_of_first_part(trace.reads, reference(Trial::Part::whole).warmup_reads);
  }
  Results results = evaluator_.evaluate(runs, query);
  live_signs_ = results.live_signs;
  if (run_key(runs.front()) == run_key(reference_) && trial.restart == Trial::Restart::none)
    references_.try_emplace(trial.part, results.runs.front());
  return std::move(results.runs);
}

const RunResult& TraceView::reference(Trial::Part part) {
  if (!references_.contains(part)) replay_exactly({&reference_, 1}, {part});
  return references_.at(part);
}

Evaluator& TraceView::variant(const Run& run, double sample, double growth, double warmup_share) {
  Evaluator& whole = evaluator_.of_blocks_in(run);
  auto& variants = variants_[&whole];
  const std::pair key(growth, sample);
  const auto larger = variants.lower_bound(key);
  if (larger != variants.end() && larger->first == key) return larger->second;
  if (growth != 1) {
    const Evaluator& source = sample < 1 ? variant(run, sample, 1, warmup_share) : whole;
    return variants
        .try_emplace(key, source, edited_trace(source.rows(), grow_blocks(growth)), warmup_share)
        .first->second;
  }
  const bool has_larger = larger != variants.end() && larger->first.first == 1;
  const TraceOptions rows = has_larger && &whole == &evaluator_
                                ? edited_trace(larger->second.rows(), keep_sample(sample))
                                : evaluator_.sample_for(run, keep_sample(sample), sample);
  Evaluator& drawn = variants.try_emplace(key, whole, rows, warmup_share).first->second;
  drawn.expect_many_passes();
  return drawn;
}

// All of `runs` have the same blocks, and have been shrunk to the sample.
std::vector<RunResult> TraceView::replay_variant(std::span<const Run> runs, const Trial& trial) {
  const RunResult& exact = reference(trial.part);
  const uint64_t all_reads = evaluator_.first_pass().trace.reads;
  Evaluator& evaluator =
      variant(runs.front(), trial.sample, trial.growth, ratio(exact.warmup_reads, all_reads));
  const TraceSummary& sample = evaluator.first_pass().trace;
  Query query = query_for(trial);
  query.runs_per_pass = runs_per_pass(sample);
  if (trial.part == Trial::Part::first) {
    const double share = ratio(end_of_first_part(all_reads, exact.warmup_reads), all_reads);
    query.limit = std::llround(share * static_cast<double>(sample.reads));
  }
  return evaluator.evaluate(runs, query).runs;
}

std::vector<Expected<RunResult>> TraceView::estimate(std::span<const Run> runs,
                                                     const Trial& trial) {
  struct Shrunk {
    std::vector<Run> runs;
    std::vector<size_t> places;
  };
  std::vector<Expected<RunResult>> estimates;
  std::map<Evaluator*, Shrunk> by_blocks;
  for (const Run& run : runs) {
    const Expected<Run> smaller = resolve(run, run.conditions.sampled(trial.sample));
    if (smaller) {
      Shrunk& shrunk = by_blocks[&evaluator_.of_blocks_in(run)];
      shrunk.runs.push_back(*smaller);
      shrunk.places.push_back(estimates.size());
    }
    estimates.push_back(Expected<RunResult>::refused(smaller.refusal()));
  }
  for (const auto& [whole, shrunk] : by_blocks) {
    std::vector<RunResult> results = replay_variant(shrunk.runs, trial);
    for (size_t i = 0; i < results.size(); ++i) {
      RunResult& result = results[i];
      if (trial.restart == Trial::Restart::none) {
        result = for_all_blocks(std::move(result), trial.sample, reference(trial.part));
        if (trial.part == Trial::Part::whole)
          result.warm =
              evaluator_.of_blocks_in(reference_).warm_range(runs[shrunk.places[i]], result);
      }
      estimates[shrunk.places[i]] = std::move(result);
    }
  }
  return estimates;
}

std::vector<Expected<RunResult>> TraceView::replay(std::span<const Run> runs, const Trial& trial) {
  std::vector<Expected<RunResult>> results;
  if (trial.sample < 1 || trial.growth != 1) {
    results = estimate(runs, trial);
  } else {
    std::ranges::move(replay_exactly(runs, trial), std::back_inserter(results));
  }
  if (trial.restart == Trial::Restart::none) return results;
  const TraceSummary& trace = evaluator_.first_pass().trace;
  for (Expected<RunResult>& result : results) {
    if (result) result = from_the_time(*result, trace.start + restart_time(trace));
  }
  return results;
}

}  // namespace bcsim::trials
