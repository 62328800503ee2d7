#include "traces/totals.hpp"

#include <cmath>

namespace bcsim {
namespace {

// Snapshots are thinned out beyond this many counts, or 10 MB, as a day of 1,000 tables has far
// more.
constexpr size_t most_kept_counts = 250'000;
constexpr size_t fewest_snapshots = 4;

double share_between(double from, double value, double to) {
  return to > from ? std::clamp((value - from) / (to - from), 0.0, 1.0) : 1;
}

Counted mixed(const Counted& earlier, const Counted& later, double share) {
  return Counted().add(earlier, 1 - share).add(later, share);
}

}  // namespace

Counted& Counted::add(const Counted& other, double share) {
  for (const auto count : {&Counted::reads, &Counted::misses, &Counted::bytes,
                           &Counted::sampled_reads, &Counted::sampled_misses})
    this->*count += share * other.*count;
  return *this;
}

size_t Totals::place_of(const Access& row) {
  if (row.tenant >= places_.size()) places_.resize(row.tenant + 1);
  auto& families = places_[row.tenant];
  if (row.family >= families.size()) families.resize(row.family + 1);
  uint32_t& place_plus_one = families[row.family][ReadKind::of(row).number];
  if (place_plus_one == 0) {
    parts_.push_back({row.tenant, row.family, ReadKind::of(row)});
    since_tick_.emplace_back();
    place_plus_one = static_cast<uint32_t>(parts_.size());
  }
  return place_plus_one - 1;
}

void Totals::add_read(const Access& read) {
  if (first_time_ == no_time) first_time_ = read.time;
  Counted& counted = since_tick_[place_of(read)];
  ++counted.sampled_reads;
  counted.sampled_misses += (read.flags & Access::observed_miss_flag) != 0 ? 1 : 0;
  has_read_since_tick_ = true;
}

void Totals::begin_tick(Nanos time) {
  if (!ticks_.empty() && ticks_.size() % ticks_per_snapshot_ == 0) {
    Snapshot& snapshot = snapshots_.emplace_back(Snapshot{ticks_.back().all.sampled_reads});
    for (const Part& part : parts_) snapshot.parts.push_back(part.counted);
  }
  if (snapshots_.size() > std::max(fewest_snapshots, most_kept_counts / parts_.size())) {
    for (size_t i = 1; i < snapshots_.size(); i += 2) snapshots_[i / 2] = std::move(snapshots_[i]);
    snapshots_.resize(snapshots_.size() / 2);
    ticks_per_snapshot_ *= 2;
  }
  Tick tick =
      ticks_.empty() ? Tick{time} : Tick{std::max(time, ticks_.back().time), ticks_.back().all};
  for (size_t i = 0; has_read_since_tick_ && i < parts_.size(); ++i) {
    parts_[i].counted.add(since_tick_[i]);
    tick.all.add(std::exchange(since_tick_[i], {}));
  }
  ticks_.push_back(tick);
  has_read_since_tick_ = false;
}

void Totals::add_total(const Access& row, BlockKey key) {
  const size_t place = place_of(row);
  if (ticks_.empty() || has_read_since_tick_ || row.time > ticks_.back().time) begin_tick(row.time);
  const Total total = Total::in(row, key);
  const Counted counted{static_cast<double>(total.reads),
                        static_cast<double>(total.misses.value_or(0)),
                        static_cast<double>(total.bytes)};
  parts_[place].counted.add(counted);
  ticks_.back().all.add(counted);
  knows_misses_ &= total.misses.has_value();
}

Counted Totals::up_to_read(uint64_t reads) const {
  if (reads == 0 || ticks_.empty()) return {};
  const auto position = static_cast<double>(reads);
  const auto later = std::ranges::upper_bound(
      ticks_, position, {}, [](const Tick& tick) { return tick.all.sampled_reads; });
  if (later == ticks_.end()) return ticks_.back().all;
  const Counted earlier = later == ticks_.begin() ? Counted() : std::prev(later)->all;
  return mixed(earlier, later->all,
               share_between(earlier.sampled_reads, position, later->all.sampled_reads));
}

Counted Totals::up_to_time(Nanos time) const {
  if (ticks_.empty()) return {};
  const auto later = std::ranges::upper_bound(ticks_, time, {}, &Tick::time);
  if (later == ticks_.end()) return ticks_.back().all;
  const Tick earlier = later == ticks_.begin() ? Tick{first_time_} : *std::prev(later);
  const auto as_number = [](Nanos value) { return static_cast<double>(value); };
  return mixed(earlier.all, later->all,
               share_between(as_number(earlier.time), as_number(time), as_number(later->time)));
}

std::vector<Counted> Totals::parts_up_to(uint64_t reads) const {
  std::vector<Counted> parts(parts_.size());
  if (reads == 0 || ticks_.empty()) return parts;
  const auto position = static_cast<double>(reads);
  const auto later = std::ranges::upper_bound(snapshots_, position, {}, &Snapshot::sampled_reads);
  const Snapshot none{};
  const Snapshot& earlier = later == snapshots_.begin() ? none : *std::prev(later);
  const bool is_last = later == snapshots_.end();
  const double share =
      share_between(earlier.sampled_reads, position,
                    is_last ? ticks_.back().all.sampled_reads : later->sampled_reads);
  const auto part_of = [](const Snapshot& snapshot, size_t place) {
    return place < snapshot.parts.size() ? snapshot.parts[place] : Counted();
  };
  for (size_t i = 0; i < parts.size(); ++i)
    parts[i] = mixed(part_of(earlier, i), is_last ? parts_[i].counted : part_of(*later, i), share);
  return parts;
}

Counted Totals::between(uint64_t first, uint64_t end) const {
  return up_to_read(end).add(up_to_read(first), -1);
}

std::vector<Totals::Part> Totals::parts_between(uint64_t first, uint64_t end) const {
  const std::vector<Counted> earlier = parts_up_to(first);
  std::vector<Counted> later = parts_up_to(end);
  std::vector<Part> parts = parts_;
  for (size_t i = 0; i < parts.size(); ++i) parts[i].counted = later[i].add(earlier[i], -1);
  return parts;
}

Counted Totals::between_times(Nanos from, Nanos to) const {
  return up_to_time(to).add(up_to_time(from), -1);
}

uint64_t Totals::reads_before(Nanos time) const {
  return static_cast<uint64_t>(std::llround(up_to_time(time).sampled_reads));
}

}  // namespace bcsim
