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

}  // namespace

std::string curve_text(const Results& results) {
  const RunLabels labels(results.runs);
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
    row[column] = curve_cell(run);
  }
  TextTable table(header);
  for (auto& [capacity, row] : rows) {
    row.resize(header.size(), "-");
    table.add(row);
  }

  std::string text =
      describe_trace(results.trace) + describe_reads(results.runs.front()) + labels.legend;
  if (std::ranges::count(results.runs, Method::sample, &RunResult::method) > 0)
    text +=
        "  Figures with ± are estimates from a sample of the blocks, with two standard errors\n";
  return fmt::format("{}\nHit ratio\n{}{}", text, table.text(), storage_text(results.runs));
}

}  // namespace bcsim
