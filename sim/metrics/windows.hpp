#pragma once

#include <optional>
#include <vector>

#include "sim/metrics/result.hpp"

namespace bcsim {

// Cuts a run into windows of equally many reads. Without a given length, windows start short and
// merge in pairs as the trace goes on, so there are never too many to keep or to draw.
class Windows {
 public:
  explicit Windows(std::optional<uint64_t> length)
      : length_(length.value_or(1000)), fixed_(length.has_value()) {}

  // The count of measured reads at which the open window is full.
  uint64_t next_end() const { return reads_ + length_; }

  // Takes totals since the warm-up. Does nothing if no read has come since the last window.
  void close(uint64_t reads, uint64_t hits, Nanos time, CacheState state) {
    if (reads == reads_) return;
    windows_.push_back({reads - reads_, hits - hits_, time, std::move(state)});
    const bool full = reads == next_end();
    reads_ = reads;
    hits_ = hits;
    if (full && !fixed_ && windows_.size() == 64) merge_pairs();
  }

  std::vector<Window> take() { return std::move(windows_); }

 private:
  void merge_pairs() {
    for (size_t i = 0; i < windows_.size() / 2; ++i) {
      Window merged = std::move(windows_[2 * i + 1]);
      merged.reads += windows_[2 * i].reads;
      merged.hits += windows_[2 * i].hits;
      windows_[i] = std::move(merged);
    }
    windows_.resize(windows_.size() / 2);
    length_ *= 2;
  }

  uint64_t length_;
  bool fixed_;
  uint64_t reads_ = 0;
  uint64_t hits_ = 0;
  std::vector<Window> windows_;
};

}  // namespace bcsim
