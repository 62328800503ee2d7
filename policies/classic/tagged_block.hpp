#pragma once

#include <cstdint>

#include "common/error.hpp"

namespace bcsim {

// A place in a BlockQueue and a tag from 0 to 7 in one word, which keeps an entry to eight bytes.
// The queue reads and assigns it as a number; that leaves the tag alone.
class TaggedPlace {
 public:
  operator uint32_t() const { return bits_ >> tag_bits; }

  TaggedPlace& operator=(uint32_t place) {
    if (place >> (32 - tag_bits) != 0) [[unlikely]]
      too_many_blocks();
    bits_ = place << tag_bits | tag();
    return *this;
  }

  uint32_t tag() const { return bits_ & tag_mask; }
  void set_tag(uint32_t tag) { bits_ = (bits_ & ~tag_mask) | tag; }

 private:
  [[noreturn, gnu::noinline]] static void too_many_blocks() {
    fail("a cache holds more than 178 million blocks; choose a smaller size, or sample the trace");
  }

  static constexpr uint32_t tag_bits = 3;
  static constexpr uint32_t tag_mask = (1 << tag_bits) - 1;

  uint32_t bits_;
};

struct TaggedBlock {
  uint32_t tag() const { return position.tag(); }
  void set_tag(uint32_t tag) { position.set_tag(tag); }

  uint32_t size;
  TaggedPlace position;
};

// For policies that remember evicted blocks: tags below `FirstResident` are not in the cache.
template <uint32_t FirstResident>
struct BlockOrGhost : TaggedBlock {
  bool resident() const { return tag() >= FirstResident; }
};

}  // namespace bcsim
