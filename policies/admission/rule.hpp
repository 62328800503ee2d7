#pragma once

#include <cstdint>
#include <memory>

#include "common/random.hpp"
#include "traces/access.hpp"

namespace bcsim {

// Decides which new blocks a cache is offered. It sees every read that reaches that cache.
class AdmissionRule {
 public:
  virtual ~AdmissionRule() = default;

  virtual void grow(uint32_t /*blocks*/) {}
  virtual void note_read(const Access& /*access*/) {}
  // Asked only of a block that the cache does not hold, after note_read() if a read brought it.
  virtual bool admits(const Access& access) = 0;
};

// Admits a block from its `reads`-th read on. Every `halving_bytes` read, all counts are halved.
std::unique_ptr<AdmissionRule> admit_after_reads(uint32_t reads, uint64_t halving_bytes);
std::unique_ptr<AdmissionRule> admit_up_to(uint64_t bytes);
std::unique_ptr<AdmissionRule> admit_by_chance(double probability, Random random);
// AdaptSize, tuned anew after every `interval` reads.
std::unique_ptr<AdmissionRule> admit_by_adaptive_size(uint64_t capacity, uint64_t interval,
                                                      Random random);

}  // namespace bcsim
