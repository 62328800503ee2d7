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
  hit_counting_ = empty.hit_counting;
  typed_counting_ = empty.typed_counting;
  choose_watched();
}

void Tallies::listen(ReadListener listener) {
  listener_ = std::move(listener);
  choose_watched();
}

void Tallies::choose_watched() {
  for (size_t outcome = 0; outcome < outcome_count; ++outcome) {
    watched_[outcome] = (listener_ ? every_read : 0) | contradiction_of(outcome);
  }
}

// Tiers that replay apart count their reads out of order.
void Tallies::watch(const Access& access, Outcome outcome) {
  if (listener_) listener_(access.block, outcome < missed);
  if ((access.flags & contradiction_of(outcome)) != 0)
    first_mismatch = std::min(now, first_mismatch.value_or(now));
}

void Tallies::grow(uint32_t blocks) {
  for (uint32_t tier = 0; tier < tier_count; ++tier) ledgers[tier].grow(blocks);
}

void Tallies::add_cohort(uint32_t cohort) { reads_by_cohort.grow(cohort + 1); }

void Tallies::start_measuring() {
  warmup_reads = now;
  reads_by_cohort = {};
  fetches_by_tenant = {};
  reads_by_flags = {};
  first_mismatch.reset();
  if (!keeps_ledgers) return;
  for (Ledger& ledger : ledgers) ledger.start_measuring(now);
}

uint64_t Tallies::reads_where(Outcome outcome, uint8_t mask, uint8_t value) const {
  uint64_t reads = 0;
  for (size_t flags = 0; flags < reads_by_flags[outcome].size(); ++flags) {
    if ((flags & mask) == value) reads += reads_by_flags[outcome][flags];
  }
  return reads;
}

// A delayed read is two look-ups to HBase: a miss, then a hit once the block has arrived.
Tallies::Lookups Tallies::Outcomes::counted_as(const HitCounting& counting) const {
  return {.hits = reads[l1_hit] + reads[l2_hit] * counting.hits_per_l2_hit + reads[delayed],
          .misses = reads[l2_hit] * counting.misses_per_l2_hit +
                    (reads[missed] + reads[delayed]) * counting.misses_per_miss +
                    caching_misses * counting.extra_misses_per_caching_miss};
}

Tallies::Outcomes Tallies::outcomes_where(uint8_t mask) const {
  Outcomes outcomes{.caching_misses = reads_where(missed, mask | Access::no_caching_flag)};
  for (const Outcome outcome : {l1_hit, l2_hit, missed, delayed})
    outcomes.reads[outcome] = reads_where(outcome, mask);
  return outcomes;
}

Tallies::Lookups Tallies::hbase_lookups() const {
  Outcomes rest = outcomes_where(0);
  if (!typed_counting_) return rest.counted_as(hit_counting_);
  const Outcomes of_a_type =
      outcomes_where(untyped_flag | (typed_counting_->only_data ? not_data_flag : 0));
  rest.caching_misses -= of_a_type.caching_misses;
  for (size_t outcome = 0; outcome < outcome_count; ++outcome)
    rest.reads[outcome] -= of_a_type.reads[outcome];
  const Lookups usual = rest.counted_as(hit_counting_);
  const Lookups typed = of_a_type.counted_as(typed_counting_->counting);
  return {usual.hits + typed.hits, usual.misses + typed.misses};
}

}  // namespace bcsim
