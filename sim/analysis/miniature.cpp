#include "sim/analysis/miniature.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "policies/foresight.hpp"

namespace bcsim {

Miniature::Miniature(const std::vector<BlockId>& sample, double rate, const ReplayOptions& options,
                     const Catalog& catalog)
    : rate_(rate),
      whole_catalog_(catalog),
      options_{.window = options.window},
      whole_reads_(options) {
  // Ids follow first use, in the sample as in the whole.
  std::vector<BlockId> by_first_use = sample;
  std::ranges::sort(by_first_use);
  chosen_.resize(size_t{by_first_use.back()} + 1);
  for (const BlockId block : sample) {
    chosen_[block] = true;
    line_.push_back(
        static_cast<BlockId>(std::ranges::lower_bound(by_first_use, block) - by_first_use.begin()));
  }
  if (options.foresight)
    options_.foresight = std::make_shared<Foresight>(options.foresight->of_sample(by_first_use));
}

size_t Miniature::add(const RunSpec& spec, const TraceSummary& trace) {
  Run& run = runs_.emplace_back(
      Run{spec,
          std::make_unique<Simulation>(spec, options_, index_.catalog(), rate_ * trace.sample_rate),
          std::vector<uint64_t>(line_.size())});
  run.simulation->listen([this, &run](BlockId block, bool hit) {
    if (++run.reads > warmup_reads_ && !hit) ++run.misses[block];
  });
  return runs_.size() - 1;
}

void Miniature::feed(const Batch& batch) {
  constexpr size_t rows_per_turn = 16384;
  for (const Access& row : batch.rows) {
    const bool warms_up = row.op == Op::read && !whole_reads_.count(row);
    if (!is_sampled(row)) continue;
    warmup_reads_ += static_cast<uint64_t>(warms_up);
    pending_.push_back(row);
    pending_keys_.push_back(row.op == Op::restart ? BlockKey{} : key_of(row.block));
  }
  if (pending_.size() >= rows_per_turn) replay_pending();
}

bool Miniature::is_sampled(const Access& row) const {
  if (row.op > Op::evict) return row.op == Op::restart || row.block != no_block;
  return row.block < chosen_.size() && chosen_[row.block];
}

BlockKey Miniature::key_of(BlockId block) {
  const Catalog::Block& known = whole_catalog_[block];
  return {known.offset, known.file == 0 ? 0 : files_.intern(whole_catalog_.file_name(block))};
}

void Miniature::replay_pending() {
  index_.assign(pending_, pending_keys_);
  const auto reads = static_cast<uint64_t>(std::ranges::count(pending_, Op::read, &Access::op));
  for (const Run& run : runs_) run.simulation->feed({pending_, reads, index_.blocks()});
  pending_.clear();
  pending_keys_.clear();
}

// Neighbours in the line differ about as much as a block does from those it was picked among.
double Miniature::misses_variance(const Run& run) const {
  double squares = 0;
  for (size_t i = 1; i < line_.size(); ++i) {
    const double step =
        static_cast<double>(run.misses[line_[i]]) - static_cast<double>(run.misses[line_[i - 1]]);
    squares += step * step;
  }
  return (1 - rate_) * squares / 2;
}

// Goes by misses, not hits: the few hottest blocks make most of the hits, and hardly any misses.
RunResult Miniature::result(size_t number, const TraceSummary& trace) {
  require_measured_reads(whole_reads_.measured(), trace);
  if (!pending_.empty()) replay_pending();
  const Run& run = runs_[number];
  RunResult result = blank_result(run.spec, run.simulation->settings(), rate_ * trace.sample_rate);
  result.method = Method::sample;
  whole_reads_.fill(result, 0);

  const uint64_t sampled = std::accumulate(run.misses.begin(), run.misses.end(), uint64_t{0});
  const auto misses = static_cast<uint64_t>(std::llround(static_cast<double>(sampled) / rate_));
  ReadFigures& reads = result.reads;
  reads.hits = reads.reads - std::clamp(misses, reads.cold_misses, reads.reads);
  result.hit_ratio_error = ratio(2 * std::sqrt(misses_variance(run)) / rate_, reads.reads);
  return result;
}

}  // namespace bcsim
