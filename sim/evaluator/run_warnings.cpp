#include "sim/evaluator/run_warnings.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "policies/hbase/profile.hpp"

namespace bcsim {
namespace {

bool is_set_to_adapt(const RunResult& run) {
  return std::ranges::any_of(run.settings, [](const Settings::Resolved& resolved) {
    return resolved.setting.key == "hbase.lru.cache.heavy.eviction.count.limit" &&
           resolved.text != resolved.setting.fallback;
  });
}

}  // namespace

std::vector<std::string> prefetch_warnings(const Run& run) {
  std::vector<std::string> warnings;
  if (!run.what_ifs.turns_on(Lever::prefetch)) return warnings;
  if (run.conditions.timed) {
    warnings.emplace_back(
        "a what-if prefetches each file in an instant, so a timed run overstates the writers' "
        "queues and failed inserts, and its latencies leave out the prefetch's reads");
  }
  const Settings::Resolved* const engine = run.setting("hbase.bucketcache.ioengine");
  if (engine != nullptr && engine->text == "offheap" &&
      run.release.in(profile::bucket_refuses_fully_cached)) {
    warnings.push_back(fmt::format(
        "in HBase {}, an off-heap BucketCache never again caches a block that it evicts from a "
        "fully prefetched file; in the long run prefetch is safe there only if all data fits",
        run.release.name()));
  }
  return warnings;
}

std::vector<std::string> run_warnings(const Results& results) {
  std::vector<std::string> warnings;
  for (const RunResult& run : results.runs) {
    const auto warn = [&](std::string_view what) {
      warnings.push_back(fmt::format("{} {}", run.name(), what));
    };
    if (run.timed && run.sample_rate < 1) {
      warnings.push_back(fmt::format(
          "the trace is a sample, so storage and the writer queues meet only {} of the server's "
          "load; waits and failed inserts are understated",
          format_percent(run.sample_rate)));
    }
    // The sampled-out blocks would need the link too.
    if (run.timed && run.duration > 0 &&
        ratio(run.timed->storage_busy, run.duration) > run.sample_rate) {
      warn(
          "misses faster than storage can deliver, so latency grows without limit; check "
          "bcsim.storage.bandwidth");
    }
    if (run.timed && run.timed->cache_disabled) warn("disabled itself after I/O errors");
    if (!run.timed && is_set_to_adapt(run))
      warn("adapts only with --timed, as HBase adapts only in its eviction thread");
  }
  return warnings;
}

}  // namespace bcsim
