// Public API: what a policy reports to. It is all inline, so reporting costs no call.
#pragma once

#include "policies/tally/tallies.hpp"

namespace bcsim {

// Takes over the blocks that a first tier evicts.
class VictimSink {
 public:
  virtual ~VictimSink() = default;
  virtual void take_victim(BlockId block, Priority priority) = 0;
};

// One tier's way into a run's tallies. Where only hits are wanted, it follows no block.
class Observer {
 public:
  explicit Observer(Tallies& tallies, uint8_t tier = 0, VictimSink* victims = nullptr)
      : tallies_(&tallies),
        ledger_(&tallies.ledgers[tier]),
        victims_(victims),
        hit_(static_cast<Outcome>(tier)),
        keeps_ledger_(tallies.keeps_ledgers) {}

  void inserted(const Access& access, uint32_t bytes_held, Priority priority) const {
    if (!keeps_ledger_) return;
    ledger_->inserted(access.block, bytes_held, tallies_->cohorts.of(access), priority,
                      tallies_->now);
  }

  void refused(const Access& /*access*/, Refusal reason) const {
    ++ledger_->counts.refused[static_cast<size_t>(reason)];
  }

  // The policy's own choice. Report it only once the block is gone.
  void evicted(BlockId block, Priority priority = Priority::single) const {
    if (keeps_ledger_) {
      ledger_->evicted(block, tallies_->inserting_tenant, tallies_->cohorts, tallies_->now);
    } else {
      ++ledger_->counts.evicted;
    }
    if (victims_ != nullptr) [[unlikely]]
      victims_->take_victim(block, priority);
  }

  // At the trace's request.
  void removed(BlockId block) const {
    if (keeps_ledger_) ledger_->removed(block, tallies_->now);
  }
  // Used by something other than a read.
  void refreshed(BlockId block) const {
    if (keeps_ledger_) ledger_->refreshed(block, tallies_->now);
  }
  void eviction_runs(uint64_t count) const { ledger_->eviction_runs += count; }

  // The rest is for the engine and the tiers.

  Observer for_tier(uint8_t tier, VictimSink* victims) const {
    return Observer(*tallies_, tier, victims);
  }
  Tallies& tallies() const { return *tallies_; }
  BlockRows& block_rows() const { return ledger_->rows(); }

  // A read ends as exactly one of these three.
  void hit(const Access& access) const { tallies_->read(access, hit_, *ledger_); }
  void miss(const Access& access) const { tallies_->read_unserved(access, missed); }
  void wait(const Access& access) const { tallies_->read_unserved(access, delayed); }

  // These two are for a block that no other tier has held.
  void hit_alone(const Access& access) const { tallies_->read_in_one_tier(access, hit_, *ledger_); }
  void miss_alone(const Access& access) const {
    tallies_->unserved_in_one_tier(access, missed, *ledger_);
  }
  bool follows(BlockId block) const { return keeps_ledger_ && ledger_->follows(block); }
  Outcome own_hit() const { return hit_; }

  // Evictions from now on are made for this block.
  void making_room_for(const Access& access) const { tallies_->inserting_tenant = access.tenant; }
  // What `load` reports changes what this tier holds, but is not counted.
  template <class Load>
  void while_loading(Load&& load) const {
    const Ledger::Checkpoint before = ledger_->start_loading();
    load();
    ledger_->end_loading(before);
  }
  bool loading() const { return ledger_->loading(); }
  // Every block of this tier was lost at once.
  void cleared() const {
    if (keeps_ledger_) ledger_->cleared(tallies_->now);
  }

 private:
  Tallies* tallies_;
  Ledger* ledger_;
  VictimSink* victims_;
  Outcome hit_;
  bool keeps_ledger_;
};

}  // namespace bcsim
