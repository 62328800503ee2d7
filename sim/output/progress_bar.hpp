#pragma once

#include <chrono>
#include <cstdint>

#include "sim/evaluator/trace_passes.hpp"

namespace bcsim {

// Draws on standard error if that is a terminal, and wipes itself when destroyed.
class ProgressBar {
 public:
  ProgressBar() = default;
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { wipe(); }

  // Empty without a terminal.
  ProgressListener listener();
  // Clears the line for other text.
  void wipe() const;

 private:
  using Clock = std::chrono::steady_clock;

  void draw(double share, uint64_t reads);

  Clock::time_point started_ = Clock::now();
  Clock::time_point drawn_ = started_;
};

}  // namespace bcsim
