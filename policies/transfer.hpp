#pragma once

#include "policies/settings.hpp"

namespace bcsim {

// The time to move a block: a fixed latency plus its bytes at a bandwidth.
class Transfer {
 public:
  // A bandwidth of 0 is unlimited.
  Transfer(Nanos latency, uint64_t bytes_per_second)
      : latency_(latency),
        nanos_per_byte_(bytes_per_second == 0 ? 0 : 1e9 / static_cast<double>(bytes_per_second)) {}

  Nanos latency() const { return latency_; }
  Nanos streaming(uint32_t bytes) const { return static_cast<Nanos>(bytes * nanos_per_byte_); }
  Nanos total(uint32_t bytes) const { return latency_ + streaming(bytes); }

 private:
  Nanos latency_;
  double nanos_per_byte_;
};

// Instant unless the run is timed.
inline Transfer read_transfer(Settings& settings, const Setting& latency, Setting bandwidth) {
  bandwidth.timed_only = true;
  const Nanos delay = settings.delay(latency);
  const uint64_t bytes_per_second = settings.bytes(bandwidth);
  return {delay, settings.timed() ? bytes_per_second : 0};
}

}  // namespace bcsim
