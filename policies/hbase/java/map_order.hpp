#pragma once

#include <bit>
#include <cstdint>
#include <functional>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "policies/hbase/java/bin_tree.hpp"
#include "policies/hbase/java/key_hashes.hpp"

namespace bcsim::java {

// The order in which JDK 17's ConcurrentHashMap iterates, without the map: by bin, and within a bin
// by a rank that the map's user keeps for each key. A list bin adds keys last, and a tree bin
// first.
//
// To notice a crowded bin cheaply, keys are only counted, by lane: a bin number's low bits, as many
// as the keys held call for. Invariant: a lane with a tree or too many keys is marked `crowded`.
class ConcurrentMapOrder {
 public:
  // Where a block's rank is kept, or null if the block is not in the map.
  using RankOf = std::function<uint64_t*(BlockId)>;

  ConcurrentMapOrder(uint64_t expected_keys, const KeyHashes& hashes, RankOf rank_of);

  struct Key {
    uint64_t rank;
    uint32_t hash;
    uint32_t label;  // whatever the caller knows it by
  };
  // Their labels, in the order in which the map yields the keys.
  std::vector<uint32_t> in_order(std::span<const Key> keys) const;
  // The same for blocks that are in the map.
  std::vector<BlockId> blocks_in_order(std::span<const BlockId> blocks) const;
  // The map yields its keys one stretch of bins after another. Each ends twice as far as the last.
  static constexpr uint8_t stretches = 6;
  uint8_t stretch_of(uint32_t hash) const {
    const uint64_t place =
        uint64_t{bin_of_hash(hash)} << (stretches - 1) >> std::countr_zero(bins_);
    return static_cast<uint8_t>(std::bit_width(place));
  }

  // These take the hash from the caller, which has already fetched it.
  [[gnu::always_inline]] void prefetch(uint32_t hash) const {
    __builtin_prefetch(&loads_[lane_of_hash(hash)]);
  }

  // `rank` is what rank_of now points to.
  void add(BlockId block, uint32_t hash, uint64_t& rank) {
    rank = ++last_rank_;
    --room_;
    Load& load = loads_[lane_of_hash(hash)];
    if (load < longest_list_bin) [[likely]] {
      ++load;
    } else {
      add_to_crowd(block);
    }
    if (room_ == 0) [[unlikely]]
      grow();
  }

  void erase(BlockId block, uint32_t hash) {
    ++room_;
    if (Load& load = loads_[lane_of_hash(hash)]; load != crowded) [[likely]] {
      --load;
    } else {
      erase_from_tree(block);
    }
  }

 private:
  using Load = char8_t;  // a byte that, unlike uint8_t, aliases nothing
  static constexpr Load crowded = UINT8_MAX;

  uint32_t bin_of_hash(uint32_t hash) const { return spread(hash) & (bins_ - 1); }
  uint32_t bin_of(BlockId block) const { return bin_of_hash(hashes_[block]); }
  size_t lane_of_hash(uint32_t hash) const { return spread(hash) & (loads_.size() - 1); }
  size_t lane_of(BlockId block) const { return lane_of_hash(hashes_[block]); }
  int32_t tree_hash(BlockId block) const {
    return static_cast<int32_t>(spread(hashes_[block]) & INT32_MAX);
  }

  [[gnu::noinline]] void add_to_crowd(BlockId block);
  [[gnu::noinline]] void erase_from_tree(BlockId block);
  [[gnu::noinline]] void grow();
  void double_table();
  void split_list(std::span<const BlockId> bin);
  void split_tree(std::span<const BlockId> bin, BinTree tree);
  void plant(std::span<const BlockId> bin);
  void set_lanes(size_t lanes);
  std::vector<BlockId> all_keys() const;
  std::vector<BlockId> keys_in_lane(size_t lane);

  const KeyHashes& hashes_;
  const RankOf rank_of_;
  uint32_t bins_;
  size_t room_ = 0;  // keys until grow()
  uint64_t first_rank_ = uint64_t{1} << 63;
  uint64_t last_rank_ = first_rank_;
  std::vector<Load> loads_;                      // by lane
  std::unordered_map<uint32_t, BinTree> trees_;  // by bin

  // Every block of the trace, in the map or not, chained by lane. Filled only when one is crowded.
  std::vector<BlockId> newest_in_lane_;
  std::vector<BlockId> older_in_lane_;
};

}  // namespace bcsim::java
