#include "policies/hbase/bucket/allocator.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "policies/hbase/java/heap_order.hpp"

namespace bcsim {

BucketAllocator::BucketAllocator(uint64_t capacity, const std::vector<uint32_t>& sizes,
                                 double shrunk_to)
    : sizes_(sizes),
      bucket_capacity_(bucket_capacity_for(sizes.back())),
      bucket_count_((shrunk_to < 1
                         ? static_cast<uint64_t>(static_cast<double>(capacity) / shrunk_to)
                         : capacity) /
                    bucket_capacity_),
      total_size_(static_cast<int64_t>(bucket_count_ * bucket_capacity_)) {
  if (bucket_count_ < sizes.size()) {
    const uint64_t minimum = sizes.size() * bucket_capacity_;
    fail(
        "BucketCache needs a bucket for each of its {} sizes, so the minimum capacity is {} bytes "
        "({})",
        sizes.size(), minimum, format_bytes(static_cast<double>(minimum)));
  }
  for (const uint32_t size : sizes)
    classes_.push_back({size, static_cast<uint32_t>(bucket_capacity_ / size)});
  if (shrunk_to < 1) {
    shrink(shrunk_to);
    return;
  }
  classes_.back().buckets = bucket_count_;
  for (uint32_t size_class = 0; size_class + 1 < sizes.size(); ++size_class) {
    give(first_use(from_start_), size_class);
  }
}

void BucketAllocator::refuse_tiny_slots() {
  fail("one bucket would hold over {} blocks; give slot sizes that lie closer together",
       format_count(uint64_t{1} << slot_index_bits));
}

uint32_t BucketAllocator::first_use(std::vector<uint32_t>& end) {
  end.push_back(static_cast<uint32_t>(buckets_.size()));
  buckets_.push_back({.size_class = static_cast<uint32_t>(classes_.size() - 1)});
  return end.back();
}

// Moves an empty bucket, which is in no list, from its class to another.
void BucketAllocator::give(uint32_t id, uint32_t size_class) {
  Bucket& bucket = buckets_[id];
  --classes_[bucket.size_class].buckets;
  bucket.size_class = size_class;
  bucket.first_free = none;
  bucket.occupants.clear();
  SizeClass& owner = classes_[size_class];
  bucket.slots = owner.slots_per_bucket;
  ++owner.buckets;
  append(owner.with_room, id);
  append(owner.empty, id);
}

bool BucketAllocator::find_bucket(uint32_t size_class) {
  if (shrunk_) return add_slot(size_class);
  if (size_class + 1 == classes_.size() && unused_buckets() > 0) {
    give(first_use(from_end_), size_class);
    return true;
  }
  for (SizeClass& lender : classes_) {
    if (lender.buckets == 1) continue;
    if (&lender == &classes_.back() && unused_buckets() > 0) {
      give(first_use(from_start_), size_class);
      return true;
    }
    if (const uint32_t id = lender.empty.first; id != none) {
      unlink(lender.empty, id);
      unlink(lender.with_room, id);
      give(id, size_class);
      return true;
    }
  }
  return false;
}

std::vector<BlockId> BucketAllocator::blocks_in_least_filled(size_t count) const {
  java::SmallestValues least(count);
  const auto offer = [&](uint32_t id) {
    const Bucket& bucket = buckets_[id];
    if (bucket.slots == 0 || classes_[bucket.size_class].buckets == 1) return;
    least.offer({static_cast<float>(bucket.used) / static_cast<float>(bucket.slots), id});
  };
  std::ranges::for_each(from_start_, offer);
  for (uint64_t i = 0; i < unused_buckets() && classes_.back().buckets > 1; ++i)
    least.offer({0, none});
  std::for_each(from_end_.rbegin(), from_end_.rend(), offer);

  std::vector<BlockId> blocks;
  for (const auto [fill, id] : least.items()) {
    if (id == none) continue;
    for (const Occupant& occupant : buckets_[id].occupants) {
      if (occupant.block != no_block) blocks.push_back(occupant.block);
    }
  }
  return blocks;
}

std::vector<SlotClass> BucketAllocator::describe_classes() const {
  if (shrunk_) return describe_shrunk_classes();
  std::vector<SlotClass> described;
  for (const SizeClass& owner : classes_) {
    const uint64_t empty = owner.empty.size + (&owner == &classes_.back() ? unused_buckets() : 0);
    const uint64_t lendable = std::min(empty, owner.buckets - 1);
    const uint64_t kept = owner.buckets - lendable;
    const auto used = static_cast<int64_t>(owner.used_slots * owner.slot_size);
    described.push_back(
        {owner.slot_size,
         owner.buckets,
         owner.buckets * owner.slots_per_bucket,
         owner.used_slots,
         {.payload = owner.payload,
          .internal = used - owner.payload,
          .stranded = static_cast<int64_t>(kept * owner.slots_per_bucket * owner.slot_size) - used,
          .tail = static_cast<int64_t>(kept * (bucket_capacity_ % owner.slot_size)),
          .free = static_cast<int64_t>(lendable * bucket_capacity_)}});
  }
  return described;
}

}  // namespace bcsim
