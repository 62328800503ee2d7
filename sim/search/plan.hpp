// The smallest cache that reaches a target.
#pragma once

#include "sim/search/size_search.hpp"
#include "sim/server/memory_account.hpp"

namespace bcsim::search {

struct CachePlan : SizeSearch {
  // Whether the cache reaches the target on a running server. The best verdict comes first.
  enum class Verdict : uint8_t { reached, unknown, rejected, unreachable };

  Verdict verdict() const;

  std::optional<Recommendation> recommended;
  std::vector<Rejection> rejected;
  // These are places in `curve`, which is never empty.
  size_t knee = 0;
  size_t ceiling = 0;  // the most that the replay gets; a running server may get more
  // How many times as long a trace must be to narrow the answer, where it is wide or unknown.
  std::optional<double> longer_capture;
};

// Holds every block, even if each takes a slot far larger than itself.
uint64_t size_for_everything(const trials::Census& census);
// The sizes that every cache is offered first.
std::vector<uint64_t> overview_sizes(const trials::Census& census, uint64_t largest);

CachePlan plan(Search& search, const AtSize& at_size, uint64_t largest, const Target& target);

// That with the best verdict, and then the least memory.
const CachePlan& best_of(const std::vector<CachePlan>& plans);

// Nothing for a cache that HBase lacks.
std::optional<MemoryAccount> memory_of(const Measured& measured);

}  // namespace bcsim::search
