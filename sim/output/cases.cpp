#include "sim/output/cases.hpp"

#include <fmt/core.h>

#include "sim/output/json_fields.hpp"
#include "sim/output/run_labels.hpp"
#include "sim/output/text_table.hpp"

namespace bcsim {

Json json_of(const std::vector<CaseResults>& cases) {
  Json json = json_of(Results{cases.front().results.trace});
  for (const auto& [name, results] : cases) {
    json["cases"].push_back(fields({{"name", name}, {"trace", json_of(results.trace)}}));
    for (const std::string& warning : results.warnings)
      json["warnings"].push_back(fmt::format("{}: {}", name, warning));
    for (const RunResult& run : results.runs) {
      json["runs"].push_back(fields({{"case", name}}));
      json["runs"].back().update(json_of(run));
    }
  }
  return json;
}

std::string cases_text(const std::vector<CaseResults>& cases) {
  double fewest = std::numeric_limits<double>::infinity();
  std::string best;
  std::string legends;
  for (const auto& [name, results] : cases) {
    const RunLabels labels(results.runs);
    if (legends.find(labels.legend) == std::string::npos) legends += labels.legend;
    for (size_t i = 0; i < results.runs.size(); ++i) {
      if (results.runs[i].storage_reads() >= fewest) continue;
      fewest = results.runs[i].storage_reads();
      best = fmt::format("{} ({} at {})", printable(name, 40), labels.caches[i], labels.sizes[i]);
    }
  }

  TextTable table({"case", "policy", "size", "reads", "hit ratio", "storage reads", "vs best"}, 3);
  for (const auto& [name, results] : cases) {
    const RunLabels labels(results.runs);
    for (size_t i = 0; i < results.runs.size(); ++i) {
      const ReadFigures& reads = results.runs[i].reads;
      const double misses = results.runs[i].storage_reads();
      table.add({printable(name, 40), labels.caches[i], labels.sizes[i], format_count(reads.reads),
                 format_percent(reads.hit_ratio()), format_count(static_cast<uint64_t>(misses)),
                 misses == fewest ? "best"
                 : fewest == 0    ? "-"
                                  : fmt::format("{:+.1f}%", 100 * (misses / fewest - 1))});
    }
  }
  return wrapped("Fewest storage reads: " + best, 0) + legends + "\n" + table.text();
}

}  // namespace bcsim
