#include "policies/tally/tallies.hpp"

namespace bcsim {
namespace {

// The flag of a read to which the real cache gave the other answer.
uint8_t contradiction_of(size_t outcome) {
  return outcome < missed ? Access::observed_miss_flag : Access::observed_hit_flag;
}

}  // namespace

void Tallies::attach(const CacheState& empty) {
  std::vector<uint32_t> slot_sizes;
  for (const SlotClass& slots : empty.tiers.back().classes) slot_sizes.push_back(slots.slot_size);
  if (!slot_sizes.empty()) cohorts = Cohorts(slot_sizes);
  tier_count = static_cast<uint32_t>(empty.tiers.size());
  choose_watched();
}

void Tallies::listen(ReadListener listener) {
  listener_ = std::move(listener);
  choose_watched();
}

void Tallies::choose_watched() {
  for (size_t outcome = 0; outcome < outcome_count; ++outcome) {
    watched_[outcome] = (listener_ || tier_count > 1 ? every_read : 0) |
                        (first_mismatch ? 0 : contradiction_of(outcome));
  }
}

void Tallies::watch(const Access& access, Outcome outcome) {
  if (tier_count > 1) ledgers[outcome == l2_hit ? 0 : 1].passed_by(access.block, now);
  if (listener_) listener_(access.block, outcome < missed);
  if ((access.flags & contradiction_of(outcome)) != 0 && !first_mismatch) {
    first_mismatch = now;
    choose_watched();
  }
}

void Tallies::grow(uint32_t blocks) {
  for (uint32_t tier = 0; tier < tier_count; ++tier) ledgers[tier].grow(blocks);
}

void Tallies::add_cohort(uint32_t cohort) { reads_by_cohort.grow(cohort + 1); }

void Tallies::start_measuring() {
  warmup_reads = now;
  reads_by_cohort = {};
  reads_by_flags = {};
  first_mismatch.reset();
  choose_watched();
  for (Ledger& ledger : ledgers) ledger.start_measuring(now);
}

uint64_t Tallies::reads_where(Outcome outcome, uint8_t mask, uint8_t value) const {
  uint64_t reads = 0;
  for (size_t flags = 0; flags < reads_by_flags[outcome].size(); ++flags) {
    if ((flags & mask) == value) reads += reads_by_flags[outcome][flags];
  }
  return reads;
}

}  // namespace bcsim
