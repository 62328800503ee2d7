#pragma once

#include "policies/tally/tallies.hpp"
#include "traces/plain_read.hpp"

namespace bcsim {

// Counts a stretch of plain reads that concern one tier alone, as Tallies would one by one. They
// differ only in size, so most sums stay in registers until finish().
class PlainTally {
 public:
  PlainTally(Tallies& tallies, Outcome hit)
      : tallies_(tallies),
        ledger_(tallies.ledgers[hit]),
        hit_(hit),
        keeps_ledger_(tallies.keeps_ledgers) {
    tallies.reads_by_cohort.grow(
        std::max<size_t>(tallies.reads_by_cohort.size(), tallies.cohorts.classes()));
    by_class_ = tallies.reads_by_cohort.begin();
  }

  void hit(PlainRead read) {
    ++tallies_.now;
    if (!keeps_ledger_) {
      hit_bytes_ += read.size();
      return;
    }
    by_class_[tallies_.cohorts.sizes().class_of(read.size())][hit_].add(read.size());
    ledger_.hit(read.block(), tallies_.now);
  }

  void miss(PlainRead read) {
    ++tallies_.now;
    missed_.add(read.size());
    first_uses_ += static_cast<uint64_t>(read.is_first_use());
    if (!keeps_ledger_) return;
    by_class_[tallies_.cohorts.sizes().class_of(read.size())][missed].add(read.size());
    ledger_.passed_by(read.block(), tallies_.now);
  }

  void finish(uint64_t reads) const {
    const Amount hits{reads - missed_.count, hit_bytes_};
    tallies_.reads_by_flags[hit_][0] += hits.count;
    tallies_.reads_by_flags[missed][0] += missed_.count - first_uses_;
    tallies_.reads_by_flags[missed][Access::first_use_flag] += first_uses_;
    tallies_.fetches_of(Access{}).missed.add(missed_);
    if (keeps_ledger_) return;
    by_class_[0][hit_].add(hits);
    by_class_[0][missed].add(missed_);
  }

 private:
  Tallies& tallies_;
  Ledger& ledger_;
  const Outcome hit_;
  const bool keeps_ledger_;
  std::array<Amount, outcome_count>* by_class_;  // the cohorts of data blocks without a tenant
  uint64_t hit_bytes_ = 0;                       // only without a ledger
  Amount missed_{};
  uint64_t first_uses_ = 0;
};

}  // namespace bcsim
