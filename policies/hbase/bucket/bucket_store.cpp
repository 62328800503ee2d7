#include "policies/hbase/bucket/bucket_store.hpp"

namespace bcsim {

void BucketStore::enter_newcomers_in_map() {
  const auto newcomers = std::span(newcomers_).first(std::exchange(newcomer_count_, 0));
  for (const auto& [block, slot] : newcomers) map_.prefetch(hash_beside(slot) = hashes[block]);
  for (const auto& [block, slot] : newcomers)
    map_.add(block, hash_beside(slot), allocator.occupant(slot).map_rank);
}

std::vector<uint32_t> BucketStore::map_order_of(std::span<const BlockId> blocks) {
  enter_newcomers_in_map();
  std::vector<java::ConcurrentMapOrder::Key> keys(blocks.size());
  for (uint32_t i = 0; i < blocks.size(); ++i) {
    const Entry& entry = entries[blocks[i]];
    keys[i] = {allocator.occupant(entry.slot()).map_rank, hashes[blocks[i]], i};
  }
  return map_.in_order(keys);
}

std::vector<uint8_t> BucketStore::map_stretches_of(std::span<const BlockId> blocks) {
  enter_newcomers_in_map();
  std::vector<uint8_t> stretches(blocks.size());
  for (size_t i = 0; i < blocks.size(); ++i) stretches[i] = map_.stretch_of(hashes[blocks[i]]);
  return stretches;
}

std::vector<BlockId> BucketStore::resident_blocks() const {
  std::vector<BlockId> blocks;
  for (const Priority priority : {Priority::single, Priority::multi, Priority::memory}) {
    groups.queue(priority).for_each([&](BlockId block) { blocks.push_back(block); });
  }
  return blocks;
}

uint64_t* BucketStore::map_rank(BlockId block) {
  const Entry& entry = entries[block];
  if (entry.stage != Stage::resident) return nullptr;
  uint64_t& rank = allocator.occupant(entry.slot()).map_rank;
  return rank == not_in_map ? nullptr : &rank;
}

}  // namespace bcsim
