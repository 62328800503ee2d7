#pragma once

#include "sim/whatif/recorded.hpp"

namespace bcsim {

// What HBase does with one store's blocks, given the server's keys and the family's attributes.
struct CacheConfig {
  // Which new blocks are cached as they are written.
  struct OnWrite {
    bool flushes = false;
    bool index = false;
    bool blooms = false;
    std::optional<uint64_t> compactions_up_to;  // bytes of input

    // `input_bytes` is of the block's compaction, or 0 if that is unknown.
    bool caches(const Access& written, uint64_t input_bytes) const;
    bool operator==(const OnWrite&) const = default;
  };

  CacheConfig(const Recorded& recorded, const Store& store, const WhatIfs& what_ifs,
              Release release);

  bool operator==(const CacheConfig&) const = default;

  bool left_out;
  bool disabled;  // the family caches nothing but the index and bloom blocks that it reads
  bool in_memory;
  bool caches_data_on_read;
  bool scans_cache;
  bool prefetches;
  bool evicts_on_close;
  OnWrite on_write;
};

// What the what-ifs say of this family, or else of its table.
std::optional<bool> given_for(const Store& store, Switch which, const WhatIfs& what_ifs);

// Whether HBase can cache such a block when it writes or prefetches a file. The rest of a file is
// held by its reader.
bool is_cached_with_file(BlockType type);

}  // namespace bcsim
