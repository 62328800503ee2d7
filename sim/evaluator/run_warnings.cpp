#include "sim/evaluator/run_warnings.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace bcsim {
namespace {

bool is_set_to_adapt(const RunResult& run) {
  return std::ranges::any_of(run.settings, [](const Settings::Resolved& resolved) {
    return resolved.setting.key == "hbase.lru.cache.heavy.eviction.count.limit" &&
           resolved.text != resolved.setting.fallback;
  });
}

}  // namespace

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
