#pragma once

#include <vector>

#include "policies/hbase/java/key_hashes.hpp"

namespace bcsim::java {

// The order in which JDK 17's HashSet yields `blocks` after being filled with them one by one.
std::vector<BlockId> hash_set_order(const std::vector<BlockId>& blocks, const KeyHashes& hashes);

}  // namespace bcsim::java
