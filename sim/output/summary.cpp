#include "sim/output/summary.hpp"

#include <functional>

#include <fmt/core.h>

#include "sim/output/run_labels.hpp"
#include "sim/output/storage_table.hpp"
#include "sim/output/text_table.hpp"

namespace bcsim {
namespace {

using Cells = TextTable::Row;

std::string count_unless_zero(uint64_t count) { return count == 0 ? "" : format_count(count); }

std::string jain_cell(const Breakdown& breakdown) {
  const std::optional<double> jain = breakdown.jain();
  return jain ? fmt::format("{:.3f}", *jain) : "-";
}

Cells hit_cells(const RunResult& run) {
  const ReadFigures& reads = run.reads;
  return {format_percent(reads.hit_ratio()),
          warm_cell(run),
          run.observed ? format_percent(ratio(run.observed->hits, run.observed->reads)) : "",
          format_percent(ratio(reads.hit_bytes, reads.bytes)),
          reads.caching_reads < reads.reads
              ? format_percent(ratio(reads.caching_hits, reads.caching_reads))
              : "",
          run.release && reads.hbase_hit_ratio != reads.hit_ratio()
              ? format_percent(reads.hbase_hit_ratio)
              : "",
          run.tiers.empty() ? "" : format_percent(ratio(run.tiers[0].hits, reads.reads)),
          run.tiers.empty() ? "" : format_percent(ratio(run.tiers[1].hits, reads.reads)),
          format_count(reads.misses()),
          count_unless_zero(reads.delayed)};
}

Cells fairness_cells(const RunResult& run) {
  const Fairness& fairness = run.cache.fairness;
  const Group total = fairness.type.total();
  return {jain_cell(fairness.priority), jain_cell(fairness.type), jain_cell(fairness.tenant),
          jain_cell(fairness.size_class), format_percent(ratio(total.regretted, total.evictions))};
}

Cells block_cells(const RunResult& run) {
  const CacheFigures& cache = run.cache;
  return {format_count(cache.blocks.resident()),
          format_count(cache.blocks.evicted),
          format_count(cache.eviction_runs),
          count_unless_zero(cache.blocks.removed + cache.blocks.lost),
          format_count(cache.blocks.refused_as(Refusal::too_big)),
          format_count(cache.failed_inserts)};
}

Cells latency_cells(const RunResult& run) {
  const TimedFigures& timed = *run.timed;
  const std::optional<double> reads = run.per_second(timed.storage_reads);
  const std::optional<double> bytes = run.per_second(timed.storage_bytes);
  return {format_duration(timed.mean_latency), format_duration(timed.p50_latency),
          format_duration(timed.p99_latency), reads ? fmt::format("{:.1f}", *reads) : "",
          bytes ? format_bytes(*bytes) : ""};
}

Cells load_cells(const RunResult& run) {
  const Meter& meter = run.timed->meter;
  const std::optional<double> garbage = run.per_second(run.timed->garbage_bytes);
  const std::optional<double> written = run.per_second(meter.device_bytes);
  const bool has_writers = meter.offers > 0;
  return {garbage ? format_bytes(*garbage) : "-",
          has_writers && written ? format_bytes(*written * 86400) : "",
          has_writers ? fmt::format("{:.2f}", ratio(meter.queue_depth_sum, meter.offers)) : "",
          has_writers ? format_count(meter.queue_depth_max) : "",
          has_writers ? format_count(meter.ram_cache_hits) : ""};
}

}  // namespace

std::vector<std::string> space_cells(const Space& space, int64_t capacity) {
  Cells cells;
  for (const int64_t bytes :
       {space.payload, space.overhead, space.internal, space.stranded, space.tail, space.free}) {
    cells.push_back(fmt::format("{:.1f}%", 100 * ratio(bytes, capacity)));
  }
  return cells;
}

std::string summary_text(const Results& results) {
  const RunLabels labels(results.runs);
  const auto section = [&](const std::string& title, Cells header,
                           const std::function<Cells(const RunResult&)>& cells_of) {
    header.insert(header.begin(), {"policy", "size"});
    TextTable table(header, 2);
    for (size_t i = 0; i < results.runs.size(); ++i) {
      const RunResult& run = results.runs[i];
      const bool is_bound = run.method == Method::bound;
      if (is_bound && header[2] != "hit ratio") continue;
      Cells row = is_bound ? Cells{"<= " + format_percent(run.reads.hit_ratio())} : cells_of(run);
      row.resize(header.size() - 2);
      row.insert(row.begin(), {labels.caches[i], labels.sizes[i]});
      table.add(row);
    }
    return table.empty() ? "" : fmt::format("\n{}\n{}", title, table.text());
  };

  const RunResult& first = results.runs.front();
  std::string text = describe_trace(results.trace) + describe_reads(first) + labels.legend +
                     warm_legend(results.runs);

  text += section("Hit ratio",
                  {"hit ratio", "warm", "observed", "by bytes", "caching reads", "HBase says", "L1",
                   "L2", "misses", "delayed"},
                  hit_cells);
  text += storage_text(results.runs);
  const auto explained = [](const std::string& table, const char* key) {
    return table.empty() ? table : table + wrapped(key, 2);
  };
  text += explained(
      section("Where the space went (share of capacity, at the end)", space_columns,
              [](const RunResult& run) {
                return space_cells(run.cache.space, run.cache.space.total());
              }),
      "Internal space is the unused part of a block's slot. Stranded space is in free slots that "
      "only one size of block can use. The tail is too short for any slot.");
  text +=
      explained(section("Eviction fairness (Jain's index of idle age at eviction; 1 is equal grace "
                        "for all groups)",
                        {"priority", "type", "tenant", "size class", "regretted"}, fairness_cells),
                "An eviction is regretted if its block is read again.");
  text +=
      section("Blocks", {"resident", "evicted", "eviction runs", "removed", "too big", "failed"},
              block_cells);
  if (first.timed) {
    text += section("Read latency and storage",
                    {"mean", "p50", "p99", "storage reads/s", "storage bytes/s"}, latency_cells);
    text += section("Heap, cache device and writer queues",
                    {"garbage/s", "written/day", "mean depth", "max depth", "ramCache hits"},
                    load_cells);
  }
  return text;
}

}  // namespace bcsim
