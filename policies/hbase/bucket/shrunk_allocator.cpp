// The parts of BucketAllocator that only a cache for a sample of the blocks uses.
//
// One whole bucket would be far too large a step for it, and smaller buckets would empty, and so
// change their class, far too easily. So its buckets keep their size, but grow a slot at a time.
#include <algorithm>

#include "policies/hbase/bucket/allocator.hpp"

namespace bcsim {

void BucketAllocator::shrink(double sample_rate) {
  const auto bucket = static_cast<int64_t>(static_cast<double>(bucket_capacity_) * sample_rate);
  total_size_ = static_cast<int64_t>(static_cast<double>(total_size_) * sample_rate);
  shrunk_ = {bucket, total_size_ - bucket * std::ssize(classes_)};
  for (SizeClass& owner : classes_) owner.reserved_bytes = bucket;
}

// A slot also bears its part of the bucket's unusable tail.
int64_t BucketAllocator::slot_cost(const SizeClass& owner) const {
  return static_cast<int64_t>(bucket_capacity_ / owner.slots_per_bucket);
}

bool BucketAllocator::take_back_a_bucket() {
  const auto lender =
      std::ranges::find_if(classes_, [](const SizeClass& one) { return one.empty.size > 0; });
  if (lender == classes_.end()) return false;
  const uint32_t id = lender->empty.first;
  unlink(lender->empty, id);
  unlink(lender->with_room, id);
  --lender->buckets;
  if (lender->growing == id) {
    lender->growing = none;
    lender->lacking_slots = 0;
  }
  shrunk_->spare_bytes += std::exchange(buckets_[id].slots, 0) * slot_cost(*lender);
  shrunk_->spare_buckets.push_back(id);
  return true;
}

void BucketAllocator::begin_bucket(uint32_t size_class) {
  std::vector<uint32_t>& spare = shrunk_->spare_buckets;
  if (spare.empty()) spare.push_back(first_use(from_start_));
  SizeClass& owner = classes_[size_class];
  owner.growing = spare.back();
  spare.pop_back();
  buckets_[owner.growing] = {.size_class = size_class};
  ++owner.buckets;
  owner.lacking_slots = owner.slots_per_bucket;
  append(owner.empty, owner.growing);
}

// Every class of the whole cache has a bucket, so each gets a first slot here, on credit if need
// be.
bool BucketAllocator::add_slot(uint32_t size_class) {
  SizeClass& owner = classes_[size_class];
  const int64_t unpaid = std::max<int64_t>(0, slot_cost(owner) - owner.reserved_bytes);
  while (unpaid > 0 && shrunk_->spare_bytes < unpaid && owner.buckets > 0) {
    if (!take_back_a_bucket()) return false;
  }
  shrunk_->spare_bytes -= unpaid;
  owner.reserved_bytes -= slot_cost(owner) - unpaid;
  if (owner.lacking_slots == 0) begin_bucket(size_class);
  --owner.lacking_slots;
  ++buckets_[owner.growing].slots;
  append(owner.with_room, owner.growing);
  return true;
}

void BucketAllocator::lend_on_credit(uint32_t size_class, uint32_t buckets) {
  SizeClass& owner = classes_[size_class];
  if (free_slots(size_class) > 0 || add_slot(size_class)) return;
  const int64_t bytes = std::max(slot_cost(owner), buckets * shrunk_->bucket_bytes);
  owner.reserved_bytes += bytes;
  shrunk_->spare_bytes -= bytes;
}

bool BucketAllocator::owes_a_bucket() {
  const auto is_deep = [&] {
    return -2 * shrunk_->spare_bytes > static_cast<int64_t>(bucket_capacity_);
  };
  while (is_deep() && take_back_a_bucket()) {
  }
  return is_deep();
}

std::vector<SlotClass> BucketAllocator::describe_shrunk_classes() const {
  std::vector<SlotClass> described;
  int64_t spare = shrunk_->spare_bytes;
  for (size_t i = 0; i < classes_.size(); ++i) {
    const SizeClass& owner = classes_[i];
    int64_t lendable = 0;
    for (uint32_t id = owner.empty.first; id != none; id = buckets_[id].empty.next)
      lendable += buckets_[id].slots;
    const int64_t kept = static_cast<int64_t>(slots(i)) - lendable;
    const auto used = static_cast<int64_t>(owner.used_slots * owner.slot_size);
    described.push_back({owner.slot_size,
                         owner.buckets,
                         slots(i),
                         owner.used_slots,
                         {.payload = owner.payload,
                          .internal = used - owner.payload,
                          .stranded = kept * owner.slot_size - used + owner.reserved_bytes,
                          .tail = kept * (slot_cost(owner) - owner.slot_size),
                          .free = lendable * slot_cost(owner)}});
  }
  // What is owed comes off the room that no block uses.
  for (const auto part : {&Space::free, &Space::stranded, &Space::tail, &Space::internal}) {
    for (SlotClass& slots : described) {
      const int64_t paid = std::clamp<int64_t>(-spare, 0, slots.space.*part);
      slots.space.*part -= paid;
      spare += paid;
    }
  }
  described.back().space.free += spare;
  return described;
}

}  // namespace bcsim
