#include "sim/evaluator/sampled_replay.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "policies/next_use_index.hpp"
#include "sim/metrics/figures.hpp"

namespace bcsim {

SampledReplay::SampledReplay(const std::vector<BlockId>& sample, double rate,
                             const ReplayOptions& options, const Catalog& catalog)
    : rate_(rate),
      whole_catalog_(catalog),
      options_{.window = options.window, .recorded = options.recorded, .only_hits = true},
      whole_reads_(options),
      has_warmup_(options.warmup_reads > 0 || options.warmup_time > 0) {
  // Ids follow first use, in the sample as in the whole.
  std::vector<BlockId> by_first_use = sample;
  std::ranges::sort(by_first_use);
  chosen_.resize(size_t{by_first_use.back()} + 1);
  for (const BlockId block : sample) {
    chosen_[block] = true;
    by_stratum_.push_back(
        static_cast<BlockId>(std::ranges::lower_bound(by_first_use, block) - by_first_use.begin()));
  }
  if (options.next_uses)
    options_.next_uses = std::make_shared<NextUseIndex>(options.next_uses->of_sample(by_first_use));
}

size_t SampledReplay::add(const Run& run) {
  Member& member = members_.emplace_back(
      Member{run, std::make_unique<Simulation>(run, options_, index_.catalog()),
             std::vector<uint64_t>(by_stratum_.size())});
  member.simulation->listen([this, &member](BlockId block, bool hit) {
    if (++member.reads > warmup_reads_ && !hit) ++member.misses[block];
  });
  return members_.size() - 1;
}

void SampledReplay::feed(const Batch& batch) {
  constexpr size_t rows_per_turn = 16384;
  for (const Access& row : batch.rows) {
    const bool warms_up = row.op == Op::read && !whole_reads_.count(row);
    if (row.op == Op::read && !warms_up && !std::exchange(measuring_, true) && has_warmup_) {
      replay_pending();
      for (const Member& member : members_) member.simulation->forget_fetches();
    }
    if (!is_sampled(row)) continue;
    warmup_reads_ += static_cast<uint64_t>(warms_up);
    pending_.push_back(row);
    pending_keys_.push_back(key_of(row));
  }
  if (pending_.size() >= rows_per_turn) replay_pending();
}

bool SampledReplay::is_sampled(const Access& row) const {
  if (!row.about_block())
    return row.op == Op::restart || row.is_file_event() || row.block != no_block;
  return row.block < chosen_.size() && chosen_[row.block];
}

BlockKey SampledReplay::key_of(const Access& row) {
  if (row.op == Op::restart) return {};
  const Catalog::Block known =
      row.is_file_event() ? Catalog::Block{.file = row.file()} : whole_catalog_[row.block];
  return {known.offset, known.file == 0 ? 0 : files_.intern(whole_catalog_.files()[known.file])};
}

void SampledReplay::replay_pending() {
  index_.assign(pending_, pending_keys_);
  const auto reads = static_cast<uint64_t>(std::ranges::count(pending_, Op::read, &Access::op));
  for (const Member& member : members_) member.simulation->feed({pending_, reads, index_.blocks()});
  pending_.clear();
  pending_keys_.clear();
}

// The successive-difference variance: blocks from neighbouring strata differ about as much as the
// blocks within one.
double SampledReplay::misses_variance(const Member& member) const {
  double squares = 0;
  for (size_t i = 1; i < by_stratum_.size(); ++i) {
    const double step = static_cast<double>(member.misses[by_stratum_[i]]) -
                        static_cast<double>(member.misses[by_stratum_[i - 1]]);
    squares += step * step;
  }
  return (1 - rate_) * squares / 2;
}

// Goes by misses, not hits: the few hottest blocks make most of the hits, and hardly any misses.
RunResult SampledReplay::result(size_t number, const TraceSummary& trace) {
  if (!pending_.empty()) replay_pending();
  const Member& member = members_[number];
  RunResult result = whole_reads_.result(member.run, Method::sample, 0, trace);
  const uint64_t sampled = std::accumulate(member.misses.begin(), member.misses.end(), uint64_t{0});
  const auto misses = static_cast<uint64_t>(std::llround(static_cast<double>(sampled) / rate_));
  ReadFigures& reads = result.reads;
  // A what-if may cache a block before its first read.
  if (member.run.what_ifs.needs().files) reads.cold_misses = std::min(reads.cold_misses, misses);
  reads.hits = reads.reads - std::clamp(misses, reads.cold_misses, reads.reads);
  // The sampled blocks also change each other's misses, which about doubles the standard error.
  result.hit_ratio_error = ratio(4 * std::sqrt(misses_variance(member) + 1) / rate_, reads.reads);
  result.storage = storage_figures(member.simulation->tallies(), trace.tenants,
                                   member.run.conditions.sample_rate);
  return result;
}

}  // namespace bcsim
