#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "traces/access.hpp"

namespace bcsim {

// What the cache held when the trace began.
struct Listing {
  uint64_t blocks = 0;
  uint64_t bytes = 0;  // serialized
};

// Counts the distinct blocks of a trace and their bytes.
class Footprint {
 public:
  // Takes rows from BlockIndex, which flags the first row to name each block, and leaves the flag
  // on first uses alone. `introducers` are the flagged rows, and every id is below `ids`.
  void add(std::span<Access> rows, std::span<const Access* const> introducers, uint32_t ids);

  // These two count the blocks that were read or inserted.
  uint64_t blocks() const { return ids_ - unused_blocks_; }
  uint64_t bytes() const { return bytes_; }
  // This also counts the blocks that were only listed or written.
  uint64_t known_bytes() const;
  const Listing& listing() const { return listing_; }

 private:
  void add_mention(Access& row);
  void add_use(Access& row);

  uint32_t ids_ = 0;
  uint64_t bytes_ = 0;
  uint64_t unused_blocks_ = 0;
  uint64_t mentioned_bytes_ = 0;  // of blocks first named by a `resident` or `written` row
  uint64_t unmentioned_bytes_ = 0;
  Listing listing_;
  bool at_start_ = true;  // only `resident` rows so far
  // By block, and empty for most traces. A block is uncounted until it is used with a size.
  std::vector<bool> uncounted_, unused_, listed_, mentioned_;
};

}  // namespace bcsim
