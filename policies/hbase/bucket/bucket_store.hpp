#pragma once

#include "policies/hbase/bucket/allocator.hpp"
#include "policies/hbase/bucket/bucket_config.hpp"
#include "policies/hbase/java/map_order.hpp"

namespace bcsim {

// The blocks that BucketCache has written: HBase's backingMap, with their slots and priorities.
class BucketStore {
 public:
  enum class Stage : uint8_t { absent, in_ram_cache, resident };

  struct Entry {
    int64_t charge() const { return size; }
    BucketAllocator::Slot slot() const { return {bucket, slot_index}; }

    uint32_t position;  // in ramCache: the write's ticket
    uint32_t size;
    uint32_t bucket;
    uint32_t slot_index : BucketAllocator::slot_index_bits;
    Priority priority : 2;
    Stage stage : 2;
    Category category : 2;
  };
  // With the ledger's note, a block's row is then half a cache line, and never straddles two.
  static_assert(sizeof(Entry) == 16);

  BucketStore(const CacheContext& context, const BucketConfig& config)
      : allocator(context.capacity, config.sizes, context.shrunk_to),
        hashes(context.catalog),
        entries(context.observer),
        groups(entries, allocator.total_size(), config.shares, config.min_factor),
        map_(config.expected_blocks, hashes, [this](BlockId block) { return map_rank(block); }) {}

  void grow(uint32_t blocks) {
    entries.grow(blocks);
    hashes.grow(blocks);
  }

  // Prefetches what release() will touch. Each loop fetches what the next one reads.
  void prepare_to_release(std::span<const BlockId> blocks) {
    enter_newcomers_in_map();
    for (const BlockId block : blocks) allocator.prefetch(entries[block].slot());
    for (const BlockId block : blocks) map_.prefetch(hash_beside(entries[block].slot()));
  }

  void add(BlockId block, uint32_t size, BucketAllocator::Slot slot, Priority priority) {
    Entry& entry = entries[block];
    entry.size = size;
    entry.bucket = slot.bucket;
    entry.slot_index = slot.index;
    entry.stage = Stage::resident;
    groups.add(block, priority);
    allocator.occupant(slot).map_rank = not_in_map;
    hashes.prefetch(block);
    newcomers_[newcomer_count_++] = {block, slot};
    if (newcomer_count_ == newcomers_.size()) [[unlikely]]
      enter_newcomers_in_map();
  }

  void erase(BlockId block) {
    groups.erase(block);
    release(block);
  }

  // The rest of erase(), for a block that has left its priority group.
  void release(BlockId block) {
    if (newcomer_count_ > 0) [[unlikely]]
      enter_newcomers_in_map();
    Entry& entry = entries[block];
    map_.erase(block, hash_beside(entry.slot()));
    entry.stage = Stage::absent;
    allocator.release(entry.slot(), entry.size);
  }

  // Indices into `blocks`, in the order in which the map yields them. An erased block keeps its
  // place until a slot is allocated.
  std::vector<uint32_t> map_order_of(std::span<const BlockId> blocks);
  std::vector<uint8_t> map_stretches_of(std::span<const BlockId> blocks);

  std::vector<BlockId> resident_blocks() const;

  BucketAllocator allocator;
  java::KeyHashes hashes;
  BlockTable<Entry> entries;
  PriorityGroups<Entry> groups;

 private:
  static constexpr uint64_t not_in_map = 0;

  struct Newcomer {
    BlockId block;
    BucketAllocator::Slot slot;
  };

  uint64_t* map_rank(BlockId block);
  // A block in the map has its hash here too, where release() looks anyway.
  uint32_t& hash_beside(BucketAllocator::Slot slot) { return allocator.occupant(slot).link; }
  // Blocks enter the map many at a time, so that their cache misses overlap. They do so before
  // any other use of the map.
  [[gnu::noinline]] void enter_newcomers_in_map();

  java::ConcurrentMapOrder map_;
  std::array<Newcomer, 64> newcomers_{};
  size_t newcomer_count_ = 0;
};

}  // namespace bcsim
