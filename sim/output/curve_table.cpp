#include "sim/output/curve_table.hpp"

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "sim/output/run_labels.hpp"
#include "sim/output/storage_table.hpp"
#include "sim/output/text_table.hpp"

namespace bcsim {
namespace {

std::string curve_cell(const RunResult& run) {
  const std::string hit_ratio = format_percent(run.reads.hit_ratio());
  return run.hit_ratio_error ? fmt::format("{} ±{:.2f}", hit_ratio, 100 * *run.hit_ratio_error)
                             : hit_ratio;
}

// A column for each cache, and a row for each size.
std::string curve_table(const Results& results, const RunLabels& labels,
                        std::string (*cell)(const RunResult&)) {
  TextTable::Row header = {"size"};
  std::map<uint64_t, TextTable::Row> rows;
  for (size_t i = 0; i < results.runs.size(); ++i) {
    const RunResult& run = results.runs[i];
    std::string cache = labels.caches[i];
    if (run.l1_bytes > 0) cache += " + L1 " + format_bytes(static_cast<double>(run.l1_bytes));
    const auto column = static_cast<size_t>(std::ranges::find(header, cache) - header.begin());
    if (column == header.size()) header.push_back(cache);
    TextTable::Row& row = rows[run.capacity_bytes];
    row.resize(header.size(), "-");
    row[0] = format_bytes(static_cast<double>(run.capacity_bytes));
    row[column] = cell(run);
  }
  TextTable table(header);
  for (auto& [capacity, row] : rows) {
    row.resize(header.size(), "-");
    table.add(row);
  }
  return table.text();
}

}  // namespace

std::string curve_text(const Results& results) {
  const RunLabels labels(results.runs);
  std::string text =
      describe_trace(results.trace) + describe_reads(results.runs.front()) + labels.legend;
  if (std::ranges::count(results.runs, Method::sample, &RunResult::method) > 0)
    text +=
        "  Figures with ± are estimates from a sample of the blocks; the margin holds 9 times in "
        "10\n";
  text += "\nHit ratio\n" + curve_table(results, labels, curve_cell);
  if (!warm_legend(results.runs).empty()) {
    text += "\nHit ratio of a cache that was already running, where that may differ\n" +
            curve_table(results, labels, warm_cell);
  }
  return text + storage_text(results.runs);
}

}  // namespace bcsim
