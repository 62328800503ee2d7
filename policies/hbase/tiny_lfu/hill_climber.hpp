#pragma once

#include <cmath>
#include <cstdint>

namespace bcsim {

// Searches for the best window size: steps on while the hit rate does not fall, and turns round
// when it does. Steps shrink, until a jump in the hit rate says that the workload has changed.
class HillClimber {
 public:
  explicit HillClimber(uint64_t capacity)
      : full_step_(static_cast<double>(capacity) / 16), step_(-full_step_) {}

  // Returns the bytes to add to the window: 0 except at the end of a period.
  int64_t observe(bool hit, int64_t period) {
    hits_ += hit ? 1 : 0;
    if (++uses_ < period) [[likely]]
      return 0;
    const double rate = static_cast<double>(hits_) / static_cast<double>(uses_);
    const double taken = rate >= last_rate_ ? step_ : -step_;
    const bool workload_changed = std::abs(rate - last_rate_) >= 0.05;
    step_ = workload_changed ? std::copysign(full_step_, taken) : 0.98 * taken;
    last_rate_ = rate;
    hits_ = uses_ = 0;
    return static_cast<int64_t>(taken);
  }

 private:
  const double full_step_;
  double step_;
  double last_rate_ = 0;
  int64_t hits_ = 0;
  int64_t uses_ = 0;
};

}  // namespace bcsim
