#pragma once

#include <span>
#include <vector>

#include "common/flat_array.hpp"
#include "common/instruction_set.hpp"
#include "traces/catalog.hpp"
#include "traces/rows.hpp"

namespace bcsim {

// Turns keys into dense block ids: the only hash look-up that an access ever needs. Open
// addressing, written by hand because prefetching across a batch is what makes it fast.
//
// Only the catalog holds keys. A vacant slot is 0; any other has a block's id plus one in its low
// bits, and a tag from the key's hash in the bits that ids do not need yet.
class BlockIndex {
 public:
  explicit BlockIndex(const Names& files, InstructionSet instructions = best_instruction_set())
      : instructions_(instructions), catalog_(files) {}

  // Sets each row's `block`, and the first-use flag on each row that introduces a new one.
  void assign(std::span<Access> rows, std::span<const BlockKey> keys);

  // Instead of assign(), for all the rows of a source that numbers its own blocks.
  void adopt(std::span<Access> rows, std::span<const BlockKey> keys);

  // The rows to which the last of those calls gave the flag.
  std::span<const Access* const> introducers() const { return introducers_; }

  const Catalog& catalog() const { return catalog_; }
  uint32_t blocks() const { return catalog_.blocks_.size(); }

 private:
  struct Probe {
    size_t home;  // the first slot of a group
    uint32_t tag;
  };

  Probe start_probe(BlockKey key) const;
  BlockId guess(Probe probe) const;
  uint32_t& slot_for(BlockKey key, Probe probe) const;
  void assign_step(std::span<Access> rows, std::span<const BlockKey> keys);
  void assign_by_search(Access& row, BlockKey key, Probe probe);
  void assign_file(Access& row, uint32_t file);
  BlockId introduce(Access& row, BlockKey key);
  BlockId& newest_in_file(uint32_t file);
  void make_room(size_t more);

  InstructionSet instructions_;
  Catalog catalog_;
  FlatArray<uint32_t> slots_;
  int home_shift_ = 0;
  uint32_t id_mask_ = 0;
  std::vector<BlockId> newest_in_file_;
  std::vector<const Access*> introducers_;
};

}  // namespace bcsim
