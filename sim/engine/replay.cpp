#include "sim/engine/replay.hpp"

#include <algorithm>
#include <map>

#include "common/error.hpp"
#include "common/text.hpp"
#include "policies/hbase/common_settings.hpp"
#include "sim/analysis/pfoo.hpp"
#include "sim/engine/sweep.hpp"

namespace bcsim {
namespace {

void add_run_warnings(const RunResult& run, std::vector<std::string>& warnings) {
  const std::string name =
      fmt::format("{} at {}", run.policy, format_bytes(static_cast<double>(run.capacity_bytes)));
  if (run.timed && run.duration > 0 && run.timed->storage_busy > run.duration) {
    warnings.push_back(name +
                       " misses faster than storage can deliver, so latency grows without limit; "
                       "check bcsim.storage.bandwidth");
  }
  if (run.timed && run.timed->cache_disabled)
    warnings.push_back(name + " disabled itself after I/O errors");
  const bool adapts = std::ranges::any_of(run.settings, [](const Settings::Resolved& resolved) {
    return resolved.setting.key == "hbase.lru.cache.heavy.eviction.count.limit" &&
           resolved.text != resolved.setting.fallback;
  });
  if (adapts && !run.timed)
    warnings.push_back(name +
                       " adapts only with --timed, as HBase adapts only in its eviction thread");
}

bool bound_allows_compression(const RunSpec& run) {
  Settings settings = pfoo_settings(run, false);
  return caches_compressed(settings);
}

}  // namespace

Batch read_batch(TraceReader& reader, std::span<Access> buffer, const ProgressListener& progress) {
  const uint64_t reads_before = reader.reads();
  const std::span<const Access> rows = buffer.first(reader.read(buffer));
  if (progress) progress(reader.progress(), reader.reads());
  return {rows, reader.reads() - reads_before, reader.blocks()};
}

Results replay(TraceReader& reader, const std::vector<RunSpec>& runs, const ReplayOptions& options,
               const ProgressListener& progress, std::vector<BatchSink> watchers) {
  // The first rows tell whether the trace is sampled and has times, which the caches must know.
  std::vector<Access> first_rows(1024);
  const Batch first = read_batch(reader, first_rows, progress);
  const TraceSummary start = reader.summary();
  if (!first.rows.empty() && !start.has_time && (options.timed || options.warmup_time > 0)) {
    fail("{}: the trace has no times, which {} needs; give --rate ROWS_PER_SECOND",
         join(start.paths, ", "), options.timed ? "--timed" : "a warm-up by time");
  }

  std::vector<std::unique_ptr<Simulation>> simulations(runs.size());  // none for a bound
  std::map<bool, PfooBound> bounds;  // by whether blocks may be compressed; each serves all sizes
  std::vector<BatchSink> sinks = std::move(watchers);
  const auto add_sink = [&](auto& target) {
    sinks.emplace_back([&target](const Batch& batch) { target.feed(batch); });
  };
  for (size_t i = 0; i < runs.size(); ++i) {
    if (runs[i].policy == &pfoo_policy) {
      const bool compressed = bound_allows_compression(runs[i]);
      bounds.try_emplace(compressed, options, compressed);
    } else {
      simulations[i] =
          std::make_unique<Simulation>(runs[i], options, reader.catalog(), start.sample_rate);
      add_sink(*simulations[i]);
    }
  }
  for (auto& [compressed, bound] : bounds) add_sink(bound);
  for (const BatchSink& sink : sinks) sink(first);
  sweep([&](std::span<Access> buffer) { return read_batch(reader, buffer, progress); }, sinks,
        options.threads);

  Results results{reader.summary()};
  require_reads(results.trace);
  results.warnings = results.trace.warnings;
  for (size_t i = 0; i < runs.size(); ++i) {
    results.runs.push_back(
        simulations[i]
            ? simulations[i]->finish(results.trace)
            : bounds.at(bound_allows_compression(runs[i])).result(runs[i], results.trace));
    simulations[i].reset();
    add_run_warnings(results.runs.back(), results.warnings);
  }
  return results;
}

}  // namespace bcsim
