#pragma once

#include "sim/engine/simulation.hpp"

namespace bcsim {

// Tells measured reads from the warm-up's, for methods that see the rows without a Simulation.
class ReadCounter {
 public:
  explicit ReadCounter(const ReplayOptions& options)
      : least_reads_(options.warmup_reads), least_time_(options.warmup_time) {}

  // Takes every read in order, and returns whether it is measured.
  bool count(const Access& read) {
    const bool measured = measures_from(read.time);
    ++all_;
    warmup_ += static_cast<uint64_t>(!measured);
    cold_ += static_cast<uint64_t>(measured && (read.flags & Access::first_use_flag) != 0);
    return measured;
  }

  // Whether the next read, which has this time, and all later ones are measured.
  bool measures_from(Nanos time) const { return all_ >= least_reads_ && time >= least_time_; }
  // Stands for count() on so many reads that are all measured.
  void count_measured(uint64_t reads, uint64_t first_uses) {
    all_ += reads;
    cold_ += first_uses;
  }

  uint64_t all() const { return all_; }
  uint64_t measured() const { return all_ - warmup_; }

  // A result that has only reads, hits and cold misses.
  RunResult result(const Run& run, Method method, uint64_t hits, const TraceSummary& trace) const {
    require_measured_reads(measured(), trace);
    RunResult result = run.blank_result();
    result.method = method;
    result.warmup_reads = warmup_;
    result.reads = {.reads = measured(), .hits = hits, .cold_misses = cold_};
    return result;
  }

 private:
  uint64_t least_reads_;
  Nanos least_time_;
  uint64_t all_ = 0;
  uint64_t warmup_ = 0;
  uint64_t cold_ = 0;
};

}  // namespace bcsim
