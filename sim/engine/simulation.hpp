#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "sim/engine/run_spec.hpp"
#include "sim/engine/timed_replay.hpp"
#include "sim/metrics/windows.hpp"

namespace bcsim {

// Consecutive rows of a trace, shared by all runs.
struct Batch {
  std::span<const Access> rows;
  uint64_t reads = 0;
  uint32_t blocks = 0;  // every id in `rows` is below this
};

// One run: a cache, its clock and its metrics.
class Simulation {
 public:
  // If the trace holds only a share of the blocks, `sample_rate` shrinks the cache to match.
  // Throws InputError where HBase would refuse to start.
  Simulation(const RunSpec& spec, const ReplayOptions& options, const Catalog& catalog,
             double sample_rate = 1);

  const Settings& settings() const { return settings_; }
  CacheState state() const { return cache_->state(); }
  void listen(Tallies::ReadListener listener) { tallies_.listen(std::move(listener)); }

  void feed(const Batch& batch);
  RunResult finish(const TraceSummary& trace);

 private:
  Batch until_next_stop(const Batch& batch) const;
  void replay(std::span<const Access> rows);
  void start_measuring(Nanos time);
  void close_window();

  const RunSpec spec_;
  const ReplayOptions options_;
  const double sample_rate_;
  Settings settings_;
  Tallies tallies_;
  std::unique_ptr<Scheduler> scheduler_;
  std::unique_ptr<Cache> cache_;
  std::optional<TimedReplay> timed_;
  bool compresses_ = false;
  std::vector<Access> compressed_rows_;

  Windows windows_;
  bool measuring_;
  uint64_t reads_ = 0;  // since the start, and then since the warm-up
  Nanos start_time_ = 0;
  Nanos time_ = 0;
};

// Builds the run's cache only to check its settings, and returns them resolved.
Settings resolve_settings(const RunSpec& spec, bool timed);

uint64_t scaled_capacity(uint64_t capacity, double sample_rate);
// Says which run this is, and has no figures yet.
RunResult blank_result(const RunSpec& spec, const Settings& settings, double sample_rate);
// Throws InputError if the warm-up left no reads.
void require_measured_reads(uint64_t reads, const TraceSummary& trace);

}  // namespace bcsim
