// Public API.
#pragma once

#include <cstdint>
#include <string_view>

#include "traces/access.hpp"
#include "traces/append_only.hpp"
#include "traces/names.hpp"

namespace bcsim {

// What each block id stands for. Simulations read it while the decoder adds to it.
class Catalog {
 public:
  struct Block {
    uint64_t offset;
    uint32_t file;
    BlockId previous_in_file;  // the file's next older block, or no_block
  };

  explicit Catalog(const Names& files) : files_(files) {}

  const Block& operator[](BlockId block) const { return blocks_[block]; }
  std::string_view file_name(BlockId block) const { return files_[blocks_[block].file]; }
  const Names& files() const { return files_; }

  // Visits `newest` and every older block of its file.
  template <class Visit>
  void for_each_in_file(BlockId newest, Visit&& visit) const {
    for (BlockId block = newest; block != no_block; block = blocks_[block].previous_in_file) {
      visit(block);
    }
  }

 private:
  friend class BlockIndex;

  const Names& files_;
  AppendOnly<Block> blocks_;
};

}  // namespace bcsim
