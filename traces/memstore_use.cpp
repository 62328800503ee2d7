#include "traces/memstore_use.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace bcsim {
namespace {

using Reading = std::pair<Nanos, uint64_t>;
using Readings = std::span<const Reading>;

// The peaks of regions that fill and flush in turn differ by less than this factor.
constexpr double new_height = 1.25;

// A region fills and flushes in turn, which tilts a line through few points. So only the slope
// beyond two standard errors counts.
double steady_growth(Readings points) {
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

// Writes that began late hardly tilt a line through all the readings.
double late_growth(Readings points) {
  const Readings late = points.last(points.size() / 4);
  const Readings early = points.first(points.size() - late.size());
  const auto height = static_cast<double>(std::ranges::max(early, {}, &Reading::second).second);
  return static_cast<double>(points.back().second) > new_height * height ? steady_growth(late) : 0;
}

}  // namespace

void MemStoreWatch::add_reading(Nanos time, uint64_t bytes) {
  if (readings_after_early_flush_ > 0) {
    --readings_after_early_flush_;
    flushed_early_ += last_reading_ - std::min(last_reading_, bytes);
  }
  unflushed_.emplace_back(time, flushed_early_ + bytes);
  peak_ = std::max(peak_, last_reading_ = bytes);
}

void MemStoreWatch::add(const Access& note) {
  if (note.op == Op::memstore && note.time != no_time) add_reading(note.time, note.heap_size * kib);
  if (note.op != Op::flush) return;
  if (note.cause() == Cause::pressure || note.cause() == Cause::wal) ++forced_flushes_;
  // A reading is the most since the last, so the first after a flush may still be high.
  if (note.cause() != Cause::size) readings_after_early_flush_ = 2;
}

std::optional<MemStoreUse> MemStoreWatch::use() const {
  if (unflushed_.size() < 2) return std::nullopt;
  return MemStoreUse{peak_, std::max(steady_growth(unflushed_), late_growth(unflushed_)),
                     forced_flushes_};
}

}  // namespace bcsim
