#include "policies/tally/ledger.hpp"

#include <algorithm>

namespace bcsim {

void BlockCounts::add(const BlockCounts& other) {
  at_start += other.at_start;
  inserted += other.inserted;
  evicted += other.evicted;
  removed += other.removed;
  lost += other.lost;
  for (size_t reason = 0; reason < refused.size(); ++reason)
    refused[reason] += other.refused[reason];
}

void Ledger::add_cohort(uint32_t cohort) { accounts_.grow((cohort + 1) * states); }

void Ledger::removed(BlockId block, uint64_t now) {
  book_use(notes_[block], now);
  notes_[block] = {};
  ++counts.removed;
}

void Ledger::refreshed(BlockId block, uint64_t now) {
  if (notes_[block].bytes == 0) return;
  book_use(notes_[block], now);
  promote(notes_[block]);
}

void Ledger::cleared(uint64_t now) {
  for (size_t block = 0; block < notes_.size(); ++block) {
    BlockNote& note = notes_[block];
    if (note.bytes == 0) continue;
    book_use(note, now);
    note = {};
    ++counts.lost;
  }
}

Ledger::Checkpoint Ledger::start_loading() {
  loading_ = true;
  return {counts, eviction_runs};
}

void Ledger::end_loading(const Checkpoint& before) {
  loading_ = false;
  const uint64_t held = counts.resident();
  counts = before.counts;
  eviction_runs = before.eviction_runs;
  if (held >= counts.resident()) {
    counts.at_start += held - counts.resident();
    return;
  }
  // Loading evicted more than it added. Victims beyond `at_start` are blocks that a persistent
  // cache kept through a restart, and count as lost.
  const uint64_t gone = counts.resident() - held;
  const uint64_t listed = std::min(gone, counts.at_start);
  counts.at_start -= listed;
  counts.lost += gone - listed;
}

void Ledger::start_measuring(uint64_t now) {
  counts = {.at_start = counts.resident()};
  eviction_runs = 0;
  displaced = {};
  std::ranges::fill(accounts_, Account{});
  for (size_t block = 0; block < notes_.size(); ++block) {
    BlockNote& note = notes_[block];
    if (note.bytes == 0) note = {};
    // The block's next use will add its whole idle time, so subtract the warm-up's part now.
    accounts_[note.account].byte_reads -= __uint128_t{note.bytes} * (now - note.last_use);
  }
}

std::vector<std::array<Ledger::Account, 3>> Ledger::close(uint64_t now) {
  for (size_t block = 0; block < notes_.size(); ++block) {
    BlockNote& note = notes_[block];
    if (note.bytes > 0) book_use(note, now).resident_bytes += note.bytes;
  }
  std::vector<std::array<Account, 3>> cohorts(accounts_.size() / states);
  for (size_t cohort = 0; cohort < cohorts.size(); ++cohort) {
    std::copy_n(&accounts_[cohort * states + 1], priority_names.size(), cohorts[cohort].begin());
  }
  return cohorts;
}

}  // namespace bcsim
