#pragma once

#include <cstdint>
#include <vector>

#include "common/flat_array.hpp"
#include "traces/catalog.hpp"

namespace bcsim::java {

// BlockCacheKey.hashCode() of every block. It decides a block's slab segment, its writer, and its
// place in Java's maps.
class KeyHashes {
 public:
  explicit KeyHashes(const Catalog& catalog) : catalog_(catalog) {}

  void grow(uint32_t blocks);
  size_t size() const { return hashes_.size(); }
  uint32_t operator[](BlockId block) const { return hashes_[block]; }
  [[gnu::always_inline]] void prefetch(BlockId block) const { hashes_.prefetch(block); }

 private:
  struct NameHash {
    uint32_t file;
    uint32_t hash;
  };

  uint32_t name_hash(uint32_t file);

  const Catalog& catalog_;
  FlatArray<uint32_t> hashes_;
  // This remembers recent files. Zeroes are right for file 0, which has no name.
  std::vector<NameHash> name_hashes_ = std::vector<NameHash>(1024);
};

// Which of 4 segments a Guava cache puts a key in. With 2 segments, it is half of this.
constexpr uint32_t guava_quarter(uint32_t hash) {
  hash += (hash << 15) ^ 0xffffcd7d;
  hash ^= hash >> 10;
  hash *= 9;
  hash ^= hash >> 6;
  hash *= 16389;
  return hash >> 30;
}

}  // namespace bcsim::java
