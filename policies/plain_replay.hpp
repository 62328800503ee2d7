#pragma once

#include <span>

#include "common/prefetched.hpp"
#include "policies/observer.hpp"
#include "policies/tally/plain_tally.hpp"

namespace bcsim {

// Cache::replay_plain() for one tier. `lookup` is the policy's, and reports nothing.
template <class FinalCache, class Lookup>
void replay_plain_reads(FinalCache& cache, Lookup lookup, const Observer& observer,
                        const PlainReads& reads) {
  const Nanos* times = reads.times;
  PlainTally tally(observer.tallies(), observer.own_hit());
  const auto replay_burst = [&](std::span<const PlainRead> burst) {
    // The CPU cannot guess which reads hit, and each wrong guess lasts until the block's entry has
    // arrived. So the branch is first taken on these bits, which are at hand, and which the
    // look-up then nearly always confirms.
    static_assert(items_per_burst <= 32);
    uint32_t held = 0;
    for (size_t i = burst.size(); i > 0; --i)
      held = 2 * held + static_cast<uint32_t>(cache.contains(burst[i - 1].block()));

    for (size_t i = 0; i < burst.size(); ++i, held >>= 1) {
      const PlainRead read = burst[i];
      // Few policies ask for the time, and for the others the compiler never loads it.
      const Nanos time = times[i];
      if ((held & 1) != 0) {
        asm volatile("");  // keeps the compiler from merging the two branches
        if (lookup(read.row(time))) [[likely]] {
          tally.hit(read);
          continue;
        }
      } else if (lookup(read.row(time))) [[unlikely]] {
        tally.hit(read);
        continue;
      }
      tally.miss(read);
      cache.insert(read.row(time));
    }
    times += burst.size();
  };
  for_each_burst(
      reads.reads, [&](PlainRead read) BCSIM_PREFETCHER { cache.prefetch(read.block()); },
      replay_burst);
  tally.finish(reads.size());
}

}  // namespace bcsim
