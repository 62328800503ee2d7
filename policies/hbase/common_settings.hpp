// Settings that several of HBase's caches read.
#pragma once

#include <array>
#include <string_view>

#include "policies/settings.hpp"
#include "traces/access.hpp"
#include "traces/compression.hpp"

namespace bcsim {

// The block size that HBase assumes when it sizes maps and slabs.
uint64_t assumed_block_size(Settings& settings);

// The shares of single, multi and memory. Like HBase, refuses any whose float sum is not exactly 1.
std::array<float, 3> read_shares(Settings& settings, const std::array<std::string_view, 3>& keys,
                                 Releases releases);

// How long an eviction run takes for each block that the cache holds.
Nanos eviction_scan_time(Settings& settings);

bool caches_compressed(Settings& settings);

}  // namespace bcsim
