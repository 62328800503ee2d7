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
    uint32_t slot_index;
    uint32_t hash;
    Priority priority;
    Stage stage;
    Category category;
  };

  BucketStore(const CacheContext& context, const BucketConfig& config)
      : allocator(context.capacity, config.sizes, context.shrunk_to),
        hashes(context.catalog),
        entries(context.observer),
        groups(entries, allocator.total_size(), config.shares, config.min_factor),
        map_(config.expected_blocks, hashes, [this](BlockId block) { return map_rank(block); }) {}

  void grow(uint32_t blocks);

  // Prefetches what release() will touch.
  [[gnu::always_inline]] void prepare_to_release(BlockId block) const {
    map_.prefetch(entries[block].hash);
    allocator.prefetch(entries[block].slot());
  }

  void add(BlockId block, uint32_t size, BucketAllocator::Slot slot, Priority priority) {
    enter_newest_in_map();
    Entry& entry = entries[block];
    entry.size = size;
    entry.bucket = slot.bucket;
    entry.slot_index = slot.index;
    entry.stage = Stage::resident;
    groups.add(block, priority);
    map_.prefetch(entry.hash);
    newest_ = block;
  }

  void erase(BlockId block) {
    groups.erase(block);
    release(block);
  }

  // The rest of erase(), for a block that has left its priority group.
  void release(BlockId block) {
    enter_newest_in_map();
    Entry& entry = entries[block];
    map_.erase(block, entry.hash);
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
  uint64_t* map_rank(BlockId block);

  // A block enters the map only before the next use of it, when its lane has been fetched.
  void enter_newest_in_map() {
    if (newest_ == no_block) return;
    const BlockId block = std::exchange(newest_, no_block);
    map_.add(block, entries[block].hash, allocator.occupant(entries[block].slot()).map_rank);
  }

  java::ConcurrentMapOrder map_;
  BlockId newest_ = no_block;
};

}  // namespace bcsim
