// The MemStore's share of the heap, and when a change to it would change the flushes. Other flushes
// make other files and other reads, which no replay of a capture can show.
#pragma once

#include "sim/server/server.hpp"

namespace bcsim {

// The bytes at which the server forces a flush.
uint64_t flush_limit(const Server& server);

// The number of WAL files at which it does. By default that follows the MemStore's share.
uint64_t wal_limit(const Server& server);

// The least flush limit that is safe for a MemStore that was seen for so long.
uint64_t needed_flush_limit(const MemStoreUse& use, Nanos observed_time);

bool lowers_a_flush_limit(const Server& from, const Server& to);

// Says why `to` may flush otherwise than `from` did, and what to do. `use` is what `from` showed.
std::optional<std::string> why_flushes_may_change(const Server& from, const Server& to,
                                                  const std::optional<MemStoreUse>& use,
                                                  Nanos observed_time);

}  // namespace bcsim
