#include "policies/hbase/java/key_hashes.hpp"

#include "common/java_hash.hpp"

namespace bcsim::java {

void KeyHashes::grow(uint32_t blocks) {
  auto block = static_cast<BlockId>(hashes_.size());
  hashes_.grow(blocks);
  for (; block < blocks; ++block) {
    const Catalog::Block& key = catalog_[block];
    hashes_[block] =
        127 * name_hash(key.file) + static_cast<uint32_t>(key.offset ^ (key.offset >> 32));
  }
}

// String.hashCode(); HFile names are ASCII, so bytes are characters.
uint32_t KeyHashes::name_hash(uint32_t file) {
  NameHash& known = name_hashes_[file % name_hashes_.size()];
  if (known.file != file) known = {file, java_hash_code(catalog_.files()[file])};
  return known.hash;
}

}  // namespace bcsim::java
