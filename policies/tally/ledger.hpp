#pragma once

#include <array>
#include <vector>

#include "common/flat_array.hpp"
#include "policies/tally/amount.hpp"
#include "policies/tally/block_rows.hpp"
#include "policies/tally/cohorts.hpp"
#include "policies/tally/displacements.hpp"
#include "policies/terms.hpp"

namespace bcsim {

struct BlockCounts {
  uint64_t at_start = 0;  // held when the warm-up ended, or loaded from a listing since
  uint64_t inserted = 0;
  uint64_t evicted = 0;
  uint64_t removed = 0;
  uint64_t lost = 0;  // to a restart or a disabled cache
  std::array<uint64_t, refusal_names.size()> refused{};

  uint64_t resident() const { return at_start + inserted - evicted - removed - lost; }
  uint64_t refused_as(Refusal reason) const { return refused[static_cast<size_t>(reason)]; }
  void add(const BlockCounts& other);
};

// Follows every block through one tier. Time is counted in reads.
//
// A block's priority is the one it was inserted with, promoted by HBase's rule on a hit; so every
// policy has priority groups, whether or not it acts on them.
class Ledger {
 public:
  // An account sums the blocks of one cohort and priority.
  struct Account {
    uint64_t hits;
    uint64_t regretted;
    Amount evicted;
    __uint128_t byte_reads;  // resident bytes, summed over time
    double idle_age_sum;
    uint64_t resident_bytes;  // set by close()
  };

  // A ledger that is not `kept` has no notes, and must not be told of any block.
  explicit Ledger(bool kept) : notes_(kept) {}

  void grow(uint32_t blocks) { notes_.grow(blocks); }
  BlockRows& rows() { return notes_; }

  // Whether a read of the block would be counted here, as a use or as a regret.
  bool follows(BlockId block) const { return notes_[block].account != 0; }

  void hit(BlockId block, uint64_t now) {
    BlockNote& note = notes_[block];
    // A block in BucketCache's ramCache can be hit before it is resident.
    if (note.bytes == 0) [[unlikely]]
      return settle_regret(note);
    ++book_use(note, now).hits;
    promote(note);
  }

  // A read of the block that this tier did not answer.
  void passed_by(BlockId block, uint64_t now) {
    BlockNote& note = notes_[block];
    if (note.bytes == 0) [[likely]]
      return settle_regret(note);
    book_use(note, now);
  }

  void inserted(BlockId block, uint32_t bytes, uint32_t cohort, Priority priority, uint64_t now) {
    if (cohort * states >= accounts_.size()) [[unlikely]]
      add_cohort(cohort);
    notes_[block] = {now, bytes, cohort * states + 1 + static_cast<uint32_t>(priority)};
    ++counts.inserted;
  }

  void evicted(BlockId block, TenantId evictor, const Cohorts& cohorts, uint64_t now) {
    if (loading_) [[unlikely]]
      return removed(block, now);
    BlockNote& note = notes_[block];
    if ((evictor != 0 || cohorts.has_tenant(note.account / states)) && keeps_displacements)
      displaced.add(evictor, cohorts.tenant(note.account / states), note.bytes);
    const auto idle_age = static_cast<int64_t>(now - note.last_use);
    Account& account = book_use(note, now);
    account.idle_age_sum += static_cast<double>(idle_age);
    account.evicted.add(std::exchange(note.bytes, 0));
    ++counts.evicted;
  }

  void removed(BlockId block, uint64_t now);
  void refreshed(BlockId block, uint64_t now);
  void cleared(uint64_t now);

  // Between these two calls, blocks come and go without being counted. What the tier has gained
  // in the end is added to `at_start`.
  struct Checkpoint {
    BlockCounts counts;
    uint64_t eviction_runs;
  };
  Checkpoint start_loading();
  void end_loading(const Checkpoint& before);
  bool loading() const { return loading_; }

  // Forgets what was counted so far, but not what is resident.
  void start_measuring(uint64_t now);

  // Each cohort's three accounts. Call it once, at the end.
  std::vector<std::array<Account, 3>> close(uint64_t now);

  BlockCounts counts;
  uint64_t eviction_runs = 0;
  // Leaves out evictions where neither side has a tenant.
  Displacements displaced;
  bool keeps_displacements = true;

 private:
  // Each cohort has a dummy account, and then one for each priority. An all-zero note points at a
  // dummy, so the read of a block that was never evicted can be counted without a branch.
  static constexpr uint32_t states = 1 + priority_names.size();

  // Adds the time since the block's last use to its account, which cannot have changed meanwhile.
  Account& book_use(BlockNote& note, uint64_t now) {
    Account& account = accounts_[note.account];
    account.byte_reads += __uint128_t{note.bytes} * (now - std::exchange(note.last_use, now));
    return account;
  }

  void settle_regret(BlockNote& note) { ++accounts_[std::exchange(note.account, 0)].regretted; }
  static void promote(BlockNote& note) {
    note.account += static_cast<uint32_t>(note.account % states == 1);
  }
  [[gnu::noinline]] void add_cohort(uint32_t cohort);

  BlockRows notes_;
  FlatArray<Account> accounts_{states};
  bool loading_ = false;
};

}  // namespace bcsim
