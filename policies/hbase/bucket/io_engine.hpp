#pragma once

#include <algorithm>
#include <string_view>

#include "policies/cache.hpp"
#include "policies/transfer.hpp"

namespace bcsim {

// Where BucketCache keeps its bytes: what reads and writes cost, and whether they work.
class IoEngine {
 public:
  explicit IoEngine(const CacheContext& context);

  bool on_heap() const { return kind_.name == "heap"; }
  bool uses_files() const { return kind_.uses_files; }
  bool persistent() const { return persistent_; }
  // The bytes stored with each block, beyond its own.
  uint32_t stamp_bytes() const { return stamp_bytes_; }
  bool disabled() const { return disabled_; }

  // Tries one read or write now. Errors that go on for longer than HBase tolerates disable the
  // cache.
  bool attempt() {
    if (scheduler_.now < errors_end_ && scheduler_.now >= errors_start_) [[unlikely]]
      return record_error();
    failing_since_ = no_time;
    return true;
  }

  // How long a writer whose attempt has just failed goes on retrying.
  Nanos retry_time() const {
    return std::min(errors_end_, failing_since_ + tolerance_ + 1) - scheduler_.now;
  }

  void meter_read(const Access& access) {
    if (!timed_) return;
    scheduler_.meter.read_latency += transfer_.total(access.size);
    scheduler_.meter.heap_bytes += copies_onto_heap_ ? access.heap_size : 0;
  }

  // Returns how long the write takes.
  Nanos meter_write(uint32_t bytes) {
    if (!timed_) return 0;
    scheduler_.meter.device_bytes += bytes;
    return transfer_.total(bytes);
  }

  // A writer flushes the engine once for each batch, so a busy one spends less on each block.
  Nanos sync_time() const { return sync_time_; }

  void restart() { failing_since_ = no_time; }

 private:
  struct Kind {
    std::string_view name;
    Releases releases;
    bool uses_files;
    const char* latency;
    const char* bandwidth;
  };

  static Kind read_kind(const CacheContext& context);
  bool record_error();

  Scheduler& scheduler_;
  const bool timed_;  // only a timed run reports the meter
  Kind kind_;
  Transfer transfer_{0, 0};
  Nanos sync_time_;
  bool persistent_;
  uint32_t stamp_bytes_ = 0;
  bool copies_onto_heap_;
  Nanos tolerance_;
  Nanos errors_start_;
  Nanos errors_end_;
  Nanos failing_since_ = no_time;
  bool disabled_ = false;
};

}  // namespace bcsim
