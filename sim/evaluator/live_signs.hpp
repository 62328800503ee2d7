#pragma once

#include <vector>

#include "sim/engine/batch.hpp"
#include "sim/metrics/result.hpp"

namespace bcsim {

// Looks in a trace for what a live server does and a replay does not.
class LiveSignsWatch {
 public:
  explicit LiveSignsWatch(double sample_rate) : sample_rate_(sample_rate) {}

  void feed(const Batch& batch);
  const LiveSigns& signs() const { return signs_; }

 private:
  void see_insert(const Access& row);

  double sample_rate_;
  LiveSigns signs_;
  std::vector<bool> inserted_;  // by block: inserted, and not read since
  double queued_ = 0;
  Nanos last_insert_ = 0;
};

}  // namespace bcsim
