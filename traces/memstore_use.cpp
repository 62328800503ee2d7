#include "traces/memstore_use.hpp"

#include <algorithm>
#include <cmath>

namespace bcsim {
namespace {

// A region fills and flushes in turn, which tilts a line through few points. So only the slope
// beyond two standard errors counts.
double steady_growth(const std::vector<std::pair<Nanos, uint64_t>>& points) {
  const auto count = static_cast<double>(points.size());
  const auto seconds_of = [&](Nanos time) {
    return (static_cast<double>(time) - static_cast<double>(points.front().first)) / second;
  };
  double mean_time = 0;
  double mean_bytes = 0;
  for (const auto& [time, bytes] : points) {
    mean_time += seconds_of(time) / count;
    mean_bytes += static_cast<double>(bytes) / count;
  }
  double time_squares = 0;
  double byte_squares = 0;
  double products = 0;
  for (const auto& [time, bytes] : points) {
    const double later = seconds_of(time) - mean_time;
    const double larger = static_cast<double>(bytes) - mean_bytes;
    time_squares += later * later;
    byte_squares += larger * larger;
    products += later * larger;
  }
  if (time_squares == 0) return 0;
  const double slope = products / time_squares;
  const double unexplained = std::max(0.0, byte_squares - slope * products);
  return std::max(0.0,
                  slope - 2 * std::sqrt(unexplained / std::max(count - 2, 1.0) / time_squares));
}

}  // namespace

void MemStoreWatch::add(const Access& note) {
  if (note.op == Op::memstore && note.time != no_time)
    peaks_.emplace_back(note.time, note.heap_size * kib);
  if (note.op == Op::flush && (note.cause() == Cause::pressure || note.cause() == Cause::wal))
    ++forced_flushes_;
}

std::optional<MemStoreUse> MemStoreWatch::use() const {
  if (peaks_.size() < 2) return std::nullopt;
  uint64_t peak = 0;
  for (const auto& [time, bytes] : peaks_) peak = std::max(peak, bytes);
  return MemStoreUse{peak, steady_growth(peaks_), forced_flushes_};
}

}  // namespace bcsim
