#include "sim/output/storage_table.hpp"

#include <algorithm>
#include <cmath>

#include "sim/output/run_labels.hpp"
#include "sim/output/text_table.hpp"
#include "sim/whatif/what_ifs.hpp"

namespace bcsim {
namespace {

constexpr size_t most_tables = 8;

std::string rounded_count(double count) {
  return format_count(static_cast<uint64_t>(std::llround(count)));
}

bool differs_from_misses(const RunResult& run) {
  return run.storage && (run.storage->all.prefetch_reads > 0 ||
                         std::ranges::any_of(run.settings, [](const Settings::Resolved& resolved) {
                           return is_what_if(resolved.setting.key);
                         }));
}

// Those with the most reads from storage in any run.
std::vector<std::string> busiest_tables(const std::vector<RunResult>& runs) {
  std::map<std::string, double> most;
  for (const RunResult& run : runs) {
    for (const auto& [name, table] : run.storage.value_or(Storage()).tables)
      most[name] = std::max(most[name], table.reads);
  }
  std::vector<std::string> names;
  names.reserve(most.size());
  for (const auto& [name, reads] : most) names.push_back(name);
  std::ranges::stable_sort(names, std::greater(),
                           [&](const std::string& name) { return most[name]; });
  names.resize(std::min(names.size(), most_tables));
  return names;
}

}  // namespace

std::string storage_text(const std::vector<RunResult>& runs) {
  if (std::ranges::none_of(runs, differs_from_misses)) return "";
  const RunLabels labels(runs);
  const std::vector<std::string> names = busiest_tables(runs);
  TextTable totals({"policy", "size", "storage reads", "storage bytes", "by prefetch"}, 2);
  TextTable::Row header = {"policy", "size"};
  for (const std::string& name : names) header.push_back(printable(name, 24));
  TextTable by_table(header, 2);
  for (size_t i = 0; i < runs.size(); ++i) {
    if (!runs[i].storage) continue;
    auto [all, tables] = runs[i].storage.value_or(Storage());
    totals.add({labels.caches[i], labels.sizes[i], rounded_count(all.reads),
                format_bytes(all.bytes),
                all.prefetch_reads > 0 ? rounded_count(all.prefetch_reads) : ""});
    TextTable::Row row = {labels.caches[i], labels.sizes[i]};
    for (const std::string& name : names)
      row.push_back(rounded_count(tables[name].reads) + " (" + format_bytes(tables[name].bytes) +
                    ")");
    by_table.add(row);
  }
  std::string text =
      "\nStorage (for the whole server; compare what-ifs by this, not by hit ratio)\n" +
      totals.text();
  if (names.size() > 1) text += "\nStorage reads of the busiest tables\n" + by_table.text();
  return text;
}

}  // namespace bcsim
