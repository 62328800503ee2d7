#pragma once

#include <functional>
#include <map>
#include <span>
#include <vector>

#include "traces/catalog.hpp"

namespace bcsim {

// The blocks of the files that a trace opens without having seen them written. A prefetch reads
// them all, and the trace has only those that were used. The others are estimated from the file's
// length, with the sizes of those that are known.
class BlockLists {
 public:
  struct Block {
    uint64_t offset;
    uint32_t size;
    uint32_t heap_size;
    uint32_t disk_size;
    BlockType type;
  };

  // Takes every row in order.
  void add(const Access& row, const Catalog& catalog);
  // Lists only the opens that `is_prefetched` picks, as a table's files may hold terabytes.
  void finish(const Catalog& catalog, double sample_rate,
              const std::function<bool(const Access& open)>& is_prefetched);

  bool empty() const { return opens_.empty(); }
  // In file order. Null if the trace has the list itself. Opens are numbered from 0.
  const std::vector<Block>* of_open(uint64_t number) const;

 private:
  struct File {
    Access open;
    std::vector<Block> blocks;
  };

  std::vector<Block> seen_;    // by block id; of size 0 until a row gives one
  std::vector<bool> created_;  // by file: since its last open
  std::map<uint32_t, File> files_;
  std::map<uint64_t, Access> opens_;  // those that need a list, by their number
  uint64_t open_count_ = 0;
  std::map<TenantId, Block> typical_;  // a data block, for files of which none is known
};

}  // namespace bcsim
