#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "sim/engine/batch.hpp"
#include "sim/engine/clock_watch.hpp"
#include "sim/engine/prefetch_rule.hpp"
#include "sim/engine/run.hpp"
#include "sim/engine/timed_replay.hpp"
#include "sim/metrics/windows.hpp"
#include "sim/whatif/rewriter.hpp"

namespace bcsim {

// How all runs of one pass are measured.
struct ReplayOptions {
  uint64_t warmup_reads = 0;
  Nanos warmup_time = 0;
  std::optional<uint64_t> window;  // reads
  std::shared_ptr<const NextUseIndex> next_uses;
  std::shared_ptr<const Recorded> recorded;  // for runs with what-ifs
  bool only_hits = false;  // keeps no ledger, so the cache has no figures but evictions
  bool with_displacements = true;
  Nanos stretch = 0;             // above 0, the result has a timeline in such steps
  Nanos start = 0;               // the trace's
  std::optional<Nanos> restart;  // as in Query
  // These two are as in Measuring.
  bool starts_cold = false;
  std::optional<double> recut_factor;
};

// One run: a cache, its clock and its metrics.
class Simulation {
 public:
  Simulation(const Run& run, const ReplayOptions& options, const Catalog& catalog);

  const Settings& settings() const { return settings_; }
  CacheState state() const { return cache_->state(); }
  bool holds(BlockId block) const { return cache_->contains(block); }
  void listen(Tallies::ReadListener listener) { tallies_.listen(std::move(listener)); }

  const Tallies& tallies() const { return tallies_; }
  // For a caller that keeps the warm-up itself.
  void forget_fetches() { tallies_.fetches_by_tenant = {}; }

  void feed(const Batch& batch);
  void feed_plain(const PlainBatch& batch);
  // Whether feed_plain() is the quicker. Otherwise it has to unpack the reads.
  bool prefers_plain_reads() const {
    return !timed_ && !clock_ && !rewriter_ && !compresses_ &&
           (run_.about().tiers == 1 || run_.about().splits_by_type);
  }
  RunResult finish(const TraceSummary& trace);

 private:
  Batch until_next_stop(const Batch& batch) const;
  Batch within_stretch(const Batch& batch);
  Batch without_left_out(const Batch& batch);
  Batch until_restart(const Batch& batch);
  void replay(std::span<const Access> rows);
  void replay_in_cache(std::span<const Access> rows);
  void start_measuring(Nanos time);
  void close_window();

  const Run run_;
  const ReplayOptions options_;
  Settings settings_;
  Tallies tallies_;
  std::unique_ptr<Scheduler> scheduler_;
  std::unique_ptr<Cache> cache_;
  std::optional<TimedReplay> timed_;
  std::optional<Rewriter> rewriter_;
  std::optional<PrefetchRule> prefetch_rule_;
  bool only_reads_ = false;  // in the batch at hand
  bool compresses_ = false;
  std::vector<Access> compressed_rows_;

  Windows windows_;
  std::optional<ClockWatch> clock_;
  bool measuring_;
  std::optional<Nanos> restart_ = options_.restart;  // until it has happened
  uint64_t reads_ = 0;                               // since the start, and then since the warm-up
  Nanos start_time_ = 0;
  Nanos time_ = 0;
};

// Throws InputError if the warm-up left no reads.
void require_measured_reads(uint64_t reads, const TraceSummary& trace);

}  // namespace bcsim
