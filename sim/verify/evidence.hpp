// What a capture's rows show of changes that no set-up records.
#pragma once

#include "sim/trials/census.hpp"

namespace bcsim::verify {

// Whether the server ignores this attribute of the family, as it does after update_config.
bool is_not_in_force(const trials::Family& family, Switch which);
// Whether the clients' scans of the family cached in the earlier captures, and no longer do.
bool scans_stopped_caching(const trials::Family& earlier, const trials::Family& later);
bool has_caching_scans(const trials::Family& family);

// Whether the two state another BLOCKSIZE, and the blocks of `one` are no longer like the other's.
bool is_recut(const trials::Family& other, const trials::Family& one);
// Whether the later states another BLOCKSIZE, but its blocks are still like the earlier's.
bool awaits_compaction(const trials::Family& earlier, const trials::Family& later);

// Whether every server shows that no limit of its MemStore forced a flush.
bool flushes_freely(const trials::Census& census);

}  // namespace bcsim::verify
