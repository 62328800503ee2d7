#include "sim/evaluator/run_warnings.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "policies/hbase/profile.hpp"
#include "sim/evaluator/exact_totals.hpp"
#include "sim/thresholds.hpp"
#include "sim/whatif/recorded.hpp"

namespace bcsim {
namespace {

// Nothing if the run has no such setting.
std::optional<bool> has_default(const RunResult& run, std::string_view key) {
  for (const Settings::Resolved& resolved : run.settings) {
    if (resolved.setting.key == key) return resolved.text == resolved.setting.fallback;
  }
  return std::nullopt;
}

bool is_set_to_adapt(const RunResult& run) {
  return has_default(run, "hbase.lru.cache.heavy.eviction.count.limit") == false;
}

// Releases that take such sizes store a slot's offset in units of 256 bytes.
bool has_unaligned_slots(const RunResult& run) {
  return has_default(run, "hbase.bucketcache.bucket.sizes") == false &&
         std::ranges::any_of(run.cache.size_classes,
                             [](const SlotClass& slots) { return slots.slot_size % 256 != 0; });
}

bool queues_may_overflow(const RunResult& run, const Results& results) {
  const LiveSigns& signs = results.live_signs;
  const bool counts_them = run.timed && run.cache.blocks.refused_as(Refusal::queue_full) > 0;
  return results.trace.duration > 0 && !counts_them &&
         signs.overflowing_inserts > signs.data_inserts / 100 &&
         has_default(run, "hbase.bucketcache.writer.queuelength") == true &&
         has_default(run, "hbase.bucketcache.queue.addition.waittime") != false;
}

std::string never_fills(const RunResult& run, bool has_larger, const TraceSummary& trace) {
  const Warm& warm = run.warm.value();
  std::string text = fmt::format(
      "the trace never fills {}{}: it fills {:.2g}% of it, so it cannot tell ", run.name(),
      has_larger ? " or any larger cache" : "", 100 * warm.filled_share.value());
  if (warm.reads_to_settle > static_cast<double>(trace.reads)) {
    return text + "what that cache gains from older blocks; to tell, capture for at least " +
           capture_length(warm.reads_to_settle, trace);
  }
  return text + "policies or settings apart at that size";
}

}  // namespace

bool refuses_evicted_prefetches(const Run& run) {
  const Settings::Resolved* const engine = run.setting("hbase.bucketcache.ioengine");
  return engine != nullptr && engine->text == "offheap" &&
         run.release.in(profile::bucket_refuses_fully_cached);
}

std::vector<std::string> prefetch_warnings(const Run& run) {
  std::vector<std::string> warnings;
  if (!run.what_ifs.turns_on(Switch::prefetch)) return warnings;
  if (run.conditions.timed) {
    warnings.emplace_back(
        "a what-if prefetches each file in an instant, so a timed run overstates the writers' "
        "queues and failed inserts, and its latencies leave out the prefetch's reads");
  }
  if (refuses_evicted_prefetches(run)) {
    warnings.push_back(
        fmt::format("in HBase {}, {}; in the long run prefetch is safe there only if all data fits",
                    run.release.name(), refused_prefetch_fault));
  }
  return warnings;
}

std::vector<std::string> cold_start_warnings(const TraceSummary& trace) {
  const auto turns_on = [](const ServerSetup::Properties& stated) {
    Switches switches;
    take_attributes(switches, stated);
    return switches[Switch::prefetch];
  };
  if (!trace.setup ||
      !(turns_on(trace.setup->properties) || trace.setup->has_family_with(turns_on)))
    return {};
  return {
      "--start cold leaves out the prefetch that this server makes when it starts, so the real one "
      "reads more at first, and may recover sooner"};
}

std::vector<std::string> run_warnings(const Results& results) {
  std::vector<std::string> warnings = unsampled_table_warnings(results.trace);
  std::vector<const RunResult*> unfilled;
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
    if (has_unaligned_slots(run)) {
      warnings.emplace_back(
          "hbase.bucketcache.bucket.sizes: a size that is no multiple of 256 corrupts reads on "
          "this release (HBASE-16993), which is not modelled; round each one up");
    }
    if (queues_may_overflow(run, results)) {
      warnings.push_back(fmt::format(
          "inserts come fast enough to overflow BucketCache's writer queues: about {} of {} would "
          "be dropped if a write takes 0.5 ms, as can happen with prefetch or cache-on-write; see "
          "the effect with --timed --set bcsim.engine.latency=500us",
          format_count(results.live_signs.overflowing_inserts),
          format_count(results.live_signs.data_inserts)));
    }
    if (run.warm && run.warm->filled_share) unfilled.push_back(&run);
    if (run.warm && !run.warm->sample_flaw.empty()) {
      warn(fmt::format("is too small for this sampled capture, as {}; capture all blocks",
                       run.warm->sample_flaw));
    }
  }
  if (!unfilled.empty()) {
    const auto [least, most] = std::ranges::minmax(unfilled, {}, &RunResult::capacity_bytes);
    warnings.push_back(
        never_fills(*least, most->capacity_bytes > least->capacity_bytes, results.trace));
  }
  return warnings;
}

std::optional<std::string> observed_gap(const RunResult& run, const Results& results,
                                        bool is_servers_own) {
  const auto is_a_what_if = [](const Settings::Resolved& resolved) {
    return is_what_if(resolved.setting.key);
  };
  if (std::ranges::any_of(run.settings, is_a_what_if)) return std::nullopt;
  if (!run.observed || run.observed->reads < run.reads.reads / 2) return std::nullopt;
  const double observed = ratio(run.observed->hits, run.observed->reads);
  const double gap = run.reads.hit_ratio() - observed;
  if (std::abs(gap) <= threshold::agreement) return std::nullopt;

  const LiveSigns& signs = results.live_signs;
  const auto explains = [&](uint64_t reads) {
    return ratio(reads, results.trace.reads) > std::abs(gap) / 4;
  };
  std::string cause;
  if (gap < 0 && explains(signs.first_read_hits)) {
    cause = fmt::format(
        "the server was warm when the trace began, as {} blocks hit on their first read; go by the "
        "warm range, or give --warmup auto",
        format_count(signs.first_read_hits));
  } else if (gap > 0 && explains(signs.misses_after_insert) && queues_may_overflow(run, results)) {
    cause = "the server's writer queues overflowed, and dropped inserts";
  } else if (gap > 0 && explains(signs.misses_after_insert)) {
    cause = fmt::format(
        "{} blocks that prefetch or cache-on-write offered were not there when read, so the server "
        "refused or evicted them in a burst; try --timed",
        format_count(signs.misses_after_insert));
  } else if (explains(results.trace.dropped_rows)) {
    cause = "the capture dropped rows";
  } else if (!is_servers_own) {
    return std::nullopt;
  } else {
    cause = "the server had another cache, size or release; check --hbase, --heap and the settings";
  }
  return fmt::format("{} gets {}, but the server observed {}. The likely cause{}: {}", run.name(),
                     format_percent(run.reads.hit_ratio()), format_percent(observed),
                     is_servers_own ? "" : ", if this is its cache", cause);
}

std::string capture_length(double reads, const TraceSummary& trace) {
  const double unit = std::pow(10, std::max(0.0, std::floor(std::log10(reads)) - 1));
  const double rounded = std::min(std::ceil(reads / unit) * unit, 1e19);
  std::string count = format_count(static_cast<uint64_t>(rounded)) + " reads";
  const Nanos time = trace.observed_time();
  if (time == 0) return count;
  return fmt::format("{} ({})", format_duration(rounded * ratio(time, trace.reads)), count);
}

}  // namespace bcsim
