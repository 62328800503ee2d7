#include "sim/evaluator/cold_start.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "sim/thresholds.hpp"

namespace bcsim {
namespace {

// A block's state is one of these, or else its bin.
constexpr uint16_t unseen_block = 0;
constexpr uint16_t listed_block = UINT16_MAX - 1;
constexpr uint16_t offered_block = UINT16_MAX;

// The exponent and the first eight bits of a float's mantissa. Below one byte it is 1.
constexpr uint32_t bits_of_one = 127 << 8;
uint16_t bin_of(double bytes) {
  if (bytes < 1) return 1;
  return static_cast<uint16_t>((std::bit_cast<uint32_t>(static_cast<float>(bytes)) >> 15) -
                               bits_of_one + 2);
}
double bytes_of_bin(size_t bin) {
  return bin < 2 ? 0 : std::bit_cast<float>(static_cast<uint32_t>(bin - 2 + bits_of_one) << 15);
}

// Blocks that were hit again outlast a turnover of the cache. Measured against replays with the
// whole history, the old content is gone once new blocks have filled its room twice.
constexpr double fills_to_forget = 2;

// The bytes of first reads up to which a block may still be in the cache.
double last_survivor(double room, double warmup_bytes) {
  return warmup_bytes + std::max(0.0, room - warmup_bytes / fills_to_forget);
}

}  // namespace

uint16_t ColdStart::FirstReads::add(uint32_t size, uint64_t now) {
  bytes += size;
  const uint16_t bin = bin_of(static_cast<double>(bytes));
  if (bin >= bins.size()) bins.resize(size_t{bin} + 1, {now});
  return bin;
}

double ColdStart::FirstReads::bytes_at(uint64_t reads) const {
  const auto later = std::ranges::upper_bound(bins, reads, {}, &Bin::reached_at);
  if (later == bins.end()) return static_cast<double>(bytes);
  return later == bins.begin() ? 0 : bytes_of_bin(static_cast<size_t>(later - bins.begin()) - 1);
}

double ColdStart::FirstReads::unknown_reads(double from, double to) const {
  uint64_t sum = 0;
  const size_t end = std::min<size_t>(bin_of(to) + 1, bins.size());
  for (size_t bin = from > 0 ? bin_of(from) + 1 : 0; bin < end; ++bin) sum += bins[bin].measured;
  return static_cast<double>(sum);
}

// A plain read offers its block, so once all known blocks are offered, only new ones matter.
[[gnu::flatten]] void ColdStart::feed_plain(const PlainBatch& batch) {
  if (offered_count_ < offered_.size() || !reads_.measures_from(batch.times[0]))
    return batch.feed_as_rows(*this);
  grow(batch.blocks);
  at_start_ = false;
  uint64_t first_uses = 0;
  for (size_t i = 0; i < batch.size(); ++i) {
    if (!batch.reads[i].is_first_use()) continue;
    ++first_uses;
    now_ = reads_.all() + i + 1;
    see(batch.reads[i].row(no_time), true);
  }
  reads_.count_measured(batch.size(), first_uses);
  now_ = reads_.all();
}

void ColdStart::grow(uint32_t blocks) {
  blocks_.grow(blocks);
  offered_.resize(blocks);
}

void ColdStart::feed(const Batch& batch) {
  grow(batch.blocks);
  ReadCounter reads = reads_;
  for (const Access& row : batch.rows) {
    const bool measured = row.op == Op::read && reads.count(row);
    if (at_start_) [[unlikely]]
      at_start_ = row.op == Op::resident;
    if (!row.introduces_block() || offered_[row.block]) continue;
    now_ = reads.all();
    see(row, measured);
  }
  reads_ = reads;
  now_ = reads.all();
}

void ColdStart::see(const Access& row, bool measured) {
  if (row.op == Op::written && row.cause() == Cause::existing) return;
  Block& block = blocks_[row.block];
  see_in(all_, row, block.in_all, measured);
  see_in(by_type_[row.category() == Category::data ? 0 : 1], row, block.in_type, measured);
  if (block.in_all != offered_block) return;
  offered_[row.block] = true;
  ++offered_count_;
}

void ColdStart::see_in(Kind& kind, const Access& row, uint16_t& state, bool measured) const {
  if (at_start_) {
    if (state == unseen_block) ++kind.listed_sizes[(row.size + 255) / 256];
    state = listed_block;
    return;
  }
  // No cache held a block before it was written.
  if (row.op != Op::read) {
    state = offered_block;
    return;
  }
  const bool was_listed = state == listed_block;
  FirstReads& first = was_listed ? kind.listed : kind.unlisted;
  if (was_listed || state == unseen_block) state = first.add(row.size, now_);
  if (!measured) first.warmup_bytes = first.bytes;
  // A block whose type changes has its bin in the other kind.
  if (measured && state < first.bins.size()) ++first.bins[state].measured;
  if (was_listed || row.caching()) state = offered_block;
}

// Room that the listed cache had and did not use is known to be empty.
double ColdStart::Share::unseen_room() const {
  if (listed == 0 && listed_capacity == 0) return capacity;
  return std::max(0.0, threshold::mean_fill * capacity -
                           std::max(listed, threshold::mean_fill * listed_capacity));
}

std::vector<ColdStart::Share> ColdStart::shares_of(const Run& run) const {
  const auto share = [](const Kind& kind, uint64_t capacity, const std::vector<SlotClass>& slots,
                        double listed_capacity) {
    double listed = 0;
    for (const auto& [units, count] : kind.listed_sizes) {
      const uint64_t size = uint64_t{units} * 256;
      const auto slot = std::ranges::lower_bound(slots, size, {}, &SlotClass::slot_size);
      listed += static_cast<double>(count * (slot == slots.end() ? size : slot->slot_size));
    }
    return Share{&kind, static_cast<double>(capacity), listed, listed_capacity};
  };
  const std::vector<SlotClass>& slots = run.empty_state.tiers.back().classes;
  if (!run.about().splits_by_type)
    return {share(all_, run.replayed_capacity() + run.replayed_l1_capacity(), slots,
                  listed_cache_.for_data + listed_cache_.for_others)};
  return {share(by_type_[0], run.replayed_capacity(), slots, listed_cache_.for_data),
          share(by_type_[1], run.replayed_l1_capacity(), {}, listed_cache_.for_others)};
}

ColdStart::Uncertainty ColdStart::uncertainty(const Run& run) const {
  // A smaller cache keeps only a part of the listing, and not quite the part that it would have.
  constexpr double misplaced_share = 0.1;
  const auto survivors = [](const FirstReads& first, double room) {
    const auto warmup = static_cast<double>(first.warmup_bytes);
    return room > 0 ? first.unknown_reads(0, last_survivor(room, warmup)) : 0;
  };
  Uncertainty uncertainty;
  for (const Share& share : shares_of(run)) {
    uncertainty.more_hits += survivors(share.kind->unlisted, share.unseen_room());
    if (share.listed <= share.capacity) continue;
    const double misplaced = misplaced_share * survivors(share.kind->listed, share.capacity);
    uncertainty.more_hits += misplaced;
    uncertainty.fewer_hits += misplaced;
  }
  return uncertainty;
}

uint64_t ColdStart::warmup_for(std::span<const Run> runs) const {
  constexpr uint64_t steps = 500;
  uint64_t step = 0;
  for (const Run& run : runs) {
    if (run.is_bound()) continue;
    const std::vector<Share> shares = shares_of(run);
    const auto unknown_after = [&](uint64_t reads) {
      double unknown = 0;
      for (const Share& share : shares) {
        const double bytes = share.kind->unlisted.bytes_at(reads);
        if (share.unseen_room() > 0) {
          unknown +=
              share.kind->unlisted.unknown_reads(bytes, last_survivor(share.unseen_room(), bytes));
        }
      }
      return unknown;
    };
    // A twentieth of a point, and a small part of what the start leaves unknown.
    const double tolerated = std::min(0.0005 * static_cast<double>(now_), 0.02 * unknown_after(0));
    while (step < steps && unknown_after(now_ * step / (2 * steps)) > tolerated) ++step;
  }
  return now_ * step / (2 * steps);
}

double ColdStart::reads_to_settle(const Run& run) const {
  const Share largest = shares_of(run).front();
  const FirstReads& first = largest.kind->unlisted;
  const double lacking = fills_to_forget * largest.unseen_room() - static_cast<double>(first.bytes);
  const double recent = static_cast<double>(first.bytes) - first.bytes_at(now_ / 2);
  return static_cast<double>(now_) * (1 + std::max(0.0, ratio(lacking, 2 * recent)));
}

}  // namespace bcsim
