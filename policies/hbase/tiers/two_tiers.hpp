#pragma once

#include <memory>
#include <string_view>

#include "common/flat_array.hpp"
#include "policies/hbase/profile.hpp"
#include "policies/policy.hpp"

namespace bcsim {

// One cache within a composition. If its blocks can move on to the other tier, it remembers the
// sizes that they were inserted with.
class Tier {
 public:
  Tier(const PolicyInfo& policy, const CacheContext& context, bool passes_blocks_on)
      : cache_(policy.make(context)),
        rows_(context.observer.block_rows()),
        passes_blocks_on_(passes_blocks_on) {}

  Cache* operator->() const { return cache_.get(); }
  void grow(uint32_t blocks);
  // Fetches the policy's first table, without the cost of a virtual call.
  [[gnu::always_inline]] void prefetch(BlockId block) const { rows_.prefetch(block); }
  // Loads a `resident` row, and inserts any other.
  void insert(const Access& access);
  // The block as this tier last took it, as a read that is not in-memory.
  Access copy_of(BlockId block) const;

 private:
  struct Stored {
    uint32_t size;
    uint32_t heap_size;
    TenantId tenant;
    BlockType type;
  };

  std::unique_ptr<Cache> cache_;
  const BlockRows& rows_;
  const bool passes_blocks_on_;
  FlatArray<Stored> stored_;
};

// What the compositions share. Each adds lookup() and insert(), and changes what else it must.
class TwoTiers : private VictimSink {
 public:
  void grow(uint32_t blocks);
  [[gnu::always_inline]] void prefetch(BlockId block) const {
    l1.prefetch(block);
    l2.prefetch(block);
  }
  bool contains(BlockId block) const { return l1->contains(block) || l2->contains(block); }
  void refresh(const Access& access) { (l1->contains(access.block) ? l1 : l2)->refresh(access); }
  bool remove(BlockId block) { return l1->remove(block) || l2->remove(block); }
  void remove_file(BlockId newest);
  void file_event(const Access& row) { l2->file_event(row); }
  bool stopped_prefetch(const Access& insert) const { return l2->stopped_prefetch(insert); }
  bool restart();
  CacheState state() const;

 protected:
  struct Moves {
    bool demotes = false;   // the first tier's victims go to the second
    bool promotes = false;  // lookup_l2_and_promote() may be called
  };

  // `own_lru`, if any, takes the place of lru-block as the first tier.
  TwoTiers(const CacheContext& context, std::string_view usual_l2, Moves moves,
           const std::optional<PolicyInfo>& own_lru = {});

  // Asks the second tier, and on a caching hit copies the block into the first.
  bool lookup_l2_and_promote(const Access& access);
  bool remove_from_both(BlockId block);

  void take_victim(BlockId block, Priority priority) override;
  // As the second tier gets it: a `resident` row if a listing pushed it out.
  Access victim_of_l1(BlockId block, Priority priority) const;

  Tier l1;
  Tier l2;
  HitCounting hit_counting;
  std::optional<TypedCounting> typed_counting;

 private:
  const Observer l1_observer_;
};

}  // namespace bcsim
