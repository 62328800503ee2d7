#include "policies/hbase/bucket/bucket_store.hpp"

namespace bcsim {

void BucketStore::grow(uint32_t blocks) {
  auto block = static_cast<BlockId>(entries.size());
  entries.grow(blocks);
  hashes.grow(blocks);
  for (; block < blocks; ++block) entries[block].hash = hashes[block];
}

std::vector<uint32_t> BucketStore::map_order_of(std::span<const BlockId> blocks) {
  enter_newest_in_map();
  std::vector<java::ConcurrentMapOrder::Key> keys(blocks.size());
  for (uint32_t i = 0; i < blocks.size(); ++i) {
    const Entry& entry = entries[blocks[i]];
    keys[i] = {allocator.occupant(entry.slot()).map_rank, entry.hash, i};
  }
  return map_.in_order(keys);
}

std::vector<uint8_t> BucketStore::map_stretches_of(std::span<const BlockId> blocks) {
  enter_newest_in_map();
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
  return entry.stage == Stage::resident ? &allocator.occupant(entry.slot()).map_rank : nullptr;
}

}  // namespace bcsim
