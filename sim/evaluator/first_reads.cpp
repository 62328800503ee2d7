#include "sim/evaluator/first_reads.hpp"

#include <algorithm>
#include <bit>

namespace bcsim {
namespace {

// A step is the exponent and the first eight bits of a float's mantissa.
constexpr int bits_below_a_step = 15;
uint32_t step_of(double bytes) {
  return std::bit_cast<uint32_t>(static_cast<float>(bytes)) >> bits_below_a_step;
}

}  // namespace

uint16_t FirstReads::add(uint32_t size, uint64_t now) {
  bytes_ += size;
  const uint32_t step = step_of(bytes());
  if (bins_.empty() || bins_.back().step != step) bins_.push_back({step, now});
  return static_cast<uint16_t>(bins_.size());
}

void FirstReads::count_unknown(uint16_t bin, bool measured) {
  if (!measured) warmup_bytes_ = bytes_;
  // A block whose type changes has its bin among the first reads of the other type.
  if (measured && bin <= bins_.size()) ++bins_[bin - 1].measured;
}

double FirstReads::bytes_at(uint64_t reads) const {
  const auto later = std::ranges::upper_bound(bins_, reads, {}, &Bin::reached_at);
  if (later == bins_.end()) return bytes();
  if (later == bins_.begin()) return 0;
  return std::bit_cast<float>(std::prev(later)->step << bits_below_a_step);
}

double FirstReads::unknown_reads(double from, double to) const {
  const auto after = [&](double bytes) {
    return std::ranges::upper_bound(bins_, step_of(bytes), {}, &Bin::step);
  };
  uint64_t sum = 0;
  for (auto bin = from > 0 ? after(from) : bins_.begin(), end = after(to); bin < end; ++bin)
    sum += bin->measured;
  return static_cast<double>(sum);
}

}  // namespace bcsim
