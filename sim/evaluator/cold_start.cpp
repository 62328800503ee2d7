#include "sim/evaluator/cold_start.hpp"

#include <algorithm>

#include "sim/thresholds.hpp"

namespace bcsim {
namespace {

// A block's state is one of these, or else its bin.
constexpr uint16_t unseen_block = 0;
constexpr uint16_t listed_block = UINT16_MAX - 1;
constexpr uint16_t offered_block = UINT16_MAX;

// Blocks that were hit again outlast a turnover of the cache. Measured against replays with the
// whole history, the old content is gone once new blocks have filled its room twice.
constexpr double fills_to_forget = 2;

// The bytes of first reads up to which a block may still be in the cache.
double last_survivor(double room, double warmup_bytes) {
  return warmup_bytes + std::max(0.0, room - warmup_bytes / fills_to_forget);
}

double survivors(const FirstReads& first, double room) {
  return room > 0 ? first.unknown_reads(0, last_survivor(room, first.warmup_bytes())) : 0;
}

}  // namespace

// A plain read offers its block, so once all known blocks are offered, only new ones matter.
[[gnu::flatten]] void ColdStart::feed_plain(const PlainBatch& batch) {
  if (offered_count_ < offered_.size() || !reads_.measures_from(batch.times[0]))
    return batch.feed_as_rows(*this);
  grow(batch.blocks);
  stage_ = Stage::running;
  // They are listed without a branch, which would often be mispredicted.
  places_.resize(std::max(places_.size(), batch.size()));
  size_t first_uses = 0;
  for (uint32_t i = 0; i < batch.size(); ++i) {
    places_[first_uses] = i;
    first_uses += static_cast<size_t>(batch.reads[i].is_first_use());
  }
  for (const uint32_t i : std::span(places_).first(first_uses)) {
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
    if (stage_ != Stage::running || row.op == Op::restart) [[unlikely]] {
      now_ = reads.all();
      follow_listing(row.op);
    }
    if (!row.introduces_block() || offered_[row.block]) continue;
    now_ = reads.all();
    see(row, measured);
  }
  reads_ = reads;
  now_ = reads.all();
}

void ColdStart::follow_listing(Op op) {
  if (op == Op::resident && stage_ == Stage::restarted) {
    if (captures_.back().start == now_) captures_.pop_back();
    captures_.push_back({.start = now_});
    std::ranges::fill(blocks_, Block{});
    offered_.assign(offered_.size(), false);
    offered_count_ = 0;
  }
  stage_ = op == Op::restart    ? Stage::restarted
           : op == Op::resident ? Stage::listing
                                : Stage::running;
}

void ColdStart::see(const Access& row, bool measured) {
  if (row.op == Op::written && row.cause() == Cause::existing) return;
  Block& block = blocks_[row.block];
  see_in(Competing::all, row, block.in_all, measured);
  see_in(row.category() == Category::data ? Competing::data : Competing::others, row, block.in_type,
         measured);
  if (block.in_all != offered_block) return;
  offered_[row.block] = true;
  ++offered_count_;
}

void ColdStart::see_in(Competing part, const Access& row, uint16_t& state, bool measured) {
  Kind& kind = captures_.back().kinds[static_cast<size_t>(part)];
  if (stage_ == Stage::listing) {
    if (state == unseen_block) kind.listed_blocks.add(row);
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
  if (state == unseen_block) kind.unlisted_blocks.add(row);
  if (was_listed || state == unseen_block) state = first.add(row.size, now_);
  first.count_unknown(state, measured);
  if (was_listed || row.caching()) state = offered_block;
}

std::vector<ColdStart::Share> ColdStart::shares_of(const Run& run, const Capture& capture) const {
  const auto share = [&](Competing part) {
    const Kind& kind = capture.kinds[static_cast<size_t>(part)];
    return Share{&kind, room_.of(run, part, kind.listed_blocks, kind.unlisted_blocks)};
  };
  if (!run.about().splits_by_type) return {share(Competing::all)};
  return {share(Competing::data), share(Competing::others)};
}

ColdStart::Uncertainty ColdStart::uncertainty(const Run& run, double misses) const {
  Uncertainty sum;
  double listed_hits = 0;
  for (size_t i = 0; i < captures_.size(); ++i) {
    const uint64_t end = i + 1 < captures_.size() ? captures_[i + 1].start : now_;
    const uint64_t middle = (captures_[i].start + end) / 2;
    const std::vector<Share> shares = shares_of(run, captures_[i]);
    sum.unseen_room += shares.front().room.unseen;
    sum.lasting_drift = std::max(sum.lasting_drift, misses * shares.front().room.share_in_doubt);
    for (const auto& [kind, room] : shares) {
      listed_hits += survivors(kind->listed, room.whole);
      if (room.unseen == 0) continue;
      const FirstReads& first = kind->unlisted;
      const double blocks_per_byte =
          room.cacheable_share * ratio(kind->unlisted_blocks.blocks(), first.bytes());
      sum.unseen_hits += room.cacheable_share * survivors(first, room.unseen);
      sum.unseen_blocks += blocks_per_byte * room.unseen;
      sum.late_first_reads += blocks_per_byte * (first.bytes() - first.bytes_at(middle));
    }
  }
  const Range drift = room_.drift(run);
  const bool has_buckets = !run.empty_state.tiers.back().classes.empty();
  const double least =
      has_buckets ? threshold::drift_of_buckets * std::min(listed_hits, misses) : 0;
  sum.drift = {std::max(least, drift.low * listed_hits), std::max(least, drift.high * listed_hits)};
  return sum;
}

uint64_t ColdStart::warmup_for(std::span<const Run> runs) const {
  constexpr uint64_t steps = 500;
  uint64_t step = 0;
  for (const Run& run : runs) {
    if (run.is_bound()) continue;
    const std::vector<Share> shares = shares_of(run, captures_.front());
    const auto unknown_after = [&](uint64_t reads) {
      double unknown = 0;
      for (const auto& [kind, room] : shares) {
        const double bytes = kind->unlisted.bytes_at(reads);
        if (room.unseen > 0)
          unknown += kind->unlisted.unknown_reads(bytes, last_survivor(room.unseen, bytes));
      }
      return unknown;
    };
    // A twentieth of a point, and a small part of what the start leaves unknown.
    const double tolerated = std::min(0.0005 * static_cast<double>(now_), 0.02 * unknown_after(0));
    while (step < steps && unknown_after(now_ * step / (2 * steps)) > tolerated) ++step;
  }
  return now_ * step / (2 * steps);
}

}  // namespace bcsim
