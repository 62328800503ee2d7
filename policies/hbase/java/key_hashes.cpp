#include "policies/hbase/java/key_hashes.hpp"

namespace bcsim::java {

void KeyHashes::grow(uint32_t blocks) {
  auto block = static_cast<BlockId>(hashes_.size());
  hashes_.grow(blocks);
  for (; block < blocks; ++block) {
    const Catalog::Block& key = catalog_[block];
    // String.hashCode(); HFile names are ASCII, so bytes are characters.
    uint32_t name_hash = 0;
    if (key.file != 0) {
      for (const unsigned char letter : catalog_.file_name(block))
        name_hash = 31 * name_hash + letter;
    }
    hashes_[block] = 127 * name_hash + static_cast<uint32_t>(key.offset ^ (key.offset >> 32));
  }
}

}  // namespace bcsim::java
