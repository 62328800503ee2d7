#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "common/prefetched.hpp"
#include "policies/cache_state.hpp"
#include "policies/hbase/slot_sizes.hpp"
#include "traces/access.hpp"

namespace bcsim {

// HBase's BucketAllocator: equal buckets, each cut into the slots of one size class. A class with
// no free slot borrows a wholly empty bucket from a class that has more than one.
//
// Each class starts with one bucket and the largest with all the rest. Those exist only as a count
// until first used, so memory follows the blocks held. In the largest class's lists they stand
// before all others.
class BucketAllocator {
 public:
  static constexpr int slot_index_bits = 26;

  struct Slot {
    uint32_t bucket;
    uint32_t index;
  };

  struct Occupant {
    BlockId block;      // no_block in a free slot
    uint32_t link;      // in a free slot, the next free one; in others, for the cache's use
    uint64_t map_rank;  // for the cache's use
  };

  // `sizes` ascend. Throws InputError if the capacity gives fewer buckets than there are sizes.
  // Below a `shrunk_to` of 1, the capacity is that share of the cache that it imitates.
  BucketAllocator(uint64_t capacity, const std::vector<uint32_t>& sizes, double shrunk_to = 1);

  const SlotSizes& sizes() const { return sizes_; }
  int64_t total_size() const { return total_size_; }
  int64_t used_size() const { return used_size_; }
  uint64_t slots(size_t size_class) const {
    const SizeClass& owner = classes_[size_class];
    return owner.buckets * owner.slots_per_bucket - owner.lacking_slots;
  }
  uint64_t free_slots(size_t size_class) const {
    return slots(size_class) - classes_[size_class].used_slots;
  }

  // Nothing if the class is full and cannot borrow.
  std::optional<Slot> allocate(uint32_t size_class, BlockId block, uint32_t bytes) {
    SizeClass& owner = classes_[size_class];
    if (owner.with_room.last == none && !find_bucket(size_class)) return std::nullopt;
    const uint32_t id = owner.with_room.last;
    Bucket& bucket = buckets_[id];
    if (bucket.used == 0) unlink(owner.empty, id);
    if (++bucket.used == bucket.slots) unlink(owner.with_room, id);
    uint32_t index = bucket.first_free;
    if (index == none) {
      index = static_cast<uint32_t>(bucket.occupants.size());
      bucket.occupants.emplace_back().link = none;
      if (index >> slot_index_bits != 0) [[unlikely]]
        refuse_tiny_slots();
    }
    bucket.first_free = bucket.occupants[index].link;
    bucket.occupants[index].block = block;
    ++owner.used_slots;
    owner.payload += bytes;
    used_size_ += owner.slot_size;
    prepare_next(owner);
    return Slot{id, index};
  }

  void release(Slot slot, uint32_t bytes) {
    Bucket& bucket = buckets_[slot.bucket];
    SizeClass& owner = classes_[bucket.size_class];
    bucket.occupants[slot.index].block = no_block;
    bucket.occupants[slot.index].link = std::exchange(bucket.first_free, slot.index);
    if (bucket.used == bucket.slots) append(owner.with_room, slot.bucket);
    if (--bucket.used == 0) append(owner.empty, slot.bucket);
    --owner.used_slots;
    owner.payload -= bytes;
    used_size_ -= owner.slot_size;
  }

  [[gnu::always_inline]] void prefetch(Slot slot) const {
    __builtin_prefetch(buckets_[slot.bucket].occupants.data() + slot.index);
  }

  Occupant& occupant(Slot slot) { return buckets_[slot.bucket].occupants[slot.index]; }

  // The blocks in the `count` least filled buckets, leaving out any class's only bucket.
  std::vector<BlockId> blocks_in_least_filled(size_t count) const;

  std::vector<SlotClass> describe_classes() const;

  bool is_shrunk() const { return shrunk_.has_value(); }
  // These two are for a shrunk cache. A class that can get no slot is lent its share of so many
  // buckets at once, and a bucket is emptied only when the loans have added up to one.
  void lend_on_credit(uint32_t size_class, uint32_t buckets);
  bool owes_a_bucket();

 private:
  static constexpr uint32_t none = UINT32_MAX;

  struct Links {
    uint32_t previous;
    uint32_t next;
  };

  struct alignas(cache_line) Bucket {
    uint32_t size_class = 0;
    uint32_t slots = 0;
    uint32_t used = 0;
    uint32_t first_free = none;  // the top of the stack of slots that were given back
    Links with_room{};
    Links empty{};
    std::vector<Occupant> occupants;  // grows as slots are first used
  };

  // Buckets in the order they joined.
  struct List {
    Links Bucket::*links;
    uint32_t first = none;
    uint32_t last = none;
    uint64_t size = 0;
  };

  struct SizeClass {
    uint32_t slot_size;
    uint32_t slots_per_bucket;
    uint64_t buckets = 0;
    uint64_t used_slots = 0;
    int64_t payload = 0;
    List with_room{&Bucket::with_room};
    List empty{&Bucket::empty};
    // In a shrunk cache, the newest bucket lacks some slots, and some bytes are kept for them.
    uint32_t growing = none;
    uint32_t lacking_slots = 0;
    int64_t reserved_bytes = 0;
  };

  struct Shrunk {
    int64_t bucket_bytes;  // the sample's share of one bucket
    int64_t spare_bytes;   // that no class has; below zero while slots are on credit
    std::vector<uint32_t> spare_buckets;
  };

  void append(List& list, uint32_t id) {
    buckets_[id].*list.links = {list.last, none};
    (list.last == none ? list.first : (buckets_[list.last].*list.links).next) = id;
    list.last = id;
    ++list.size;
  }

  void unlink(List& list, uint32_t id) {
    const auto [previous, next] = buckets_[id].*list.links;
    (previous == none ? list.first : (buckets_[previous].*list.links).next) = next;
    (next == none ? list.last : (buckets_[next].*list.links).previous) = previous;
    --list.size;
  }

  // Fetches the slot that the class will give next, and the bucket that it will turn to after that.
  [[gnu::always_inline]] void prepare_next(const SizeClass& owner) const {
    const uint32_t id = owner.with_room.last;
    if (id == none) return;
    const Bucket& bucket = buckets_[id];
    prefetch({id, bucket.first_free == none ? 0 : bucket.first_free});
    __builtin_prefetch(
        &buckets_[bucket.with_room.previous == none ? id : bucket.with_room.previous]);
  }

  [[noreturn]] static void refuse_tiny_slots();
  [[gnu::noinline]] bool find_bucket(uint32_t size_class);
  uint32_t first_use(std::vector<uint32_t>& end);
  void give(uint32_t id, uint32_t size_class);
  uint64_t unused_buckets() const { return shrunk_ ? 0 : bucket_count_ - buckets_.size(); }

  void shrink(double sample_rate);
  int64_t slot_cost(const SizeClass& owner) const;
  bool take_back_a_bucket();
  void begin_bucket(uint32_t size_class);
  bool add_slot(uint32_t size_class);
  std::vector<SlotClass> describe_shrunk_classes() const;

  SlotSizes sizes_;
  uint64_t bucket_capacity_;
  uint64_t bucket_count_;
  int64_t total_size_;
  int64_t used_size_ = 0;
  std::optional<Shrunk> shrunk_;
  std::vector<SizeClass> classes_;
  std::vector<Bucket> buckets_;  // in order of first use
  // The same buckets by address: from the cache's start upwards, and from its end downwards.
  std::vector<uint32_t> from_start_;
  std::vector<uint32_t> from_end_;
};

}  // namespace bcsim
