#include <algorithm>

#include <fmt/core.h>

#include "sim/output/advice.hpp"
#include "sim/output/json_fields.hpp"
#include "sim/output/run_labels.hpp"
#include "sim/output/text_table.hpp"

namespace bcsim {
namespace {

Json plan_point_json(const RunResult& run) {
  return fields({{"capacity_bytes", run.capacity_bytes},
                 {"hit_ratio", run.reads.hit_ratio()},
                 {"storage_reads_per_second", or_null(run.storage_reads_per_second())}});
}

std::string storage_rate_cell(const RunResult& run) {
  const std::optional<double> rate = run.storage_reads_per_second();
  return rate ? fmt::format("{:.1f}", *rate) : "";
}

std::string smallest_sizes_table(const Plan& plan, const RunLabels& labels) {
  TextTable table({"policy", "smallest size", "hit ratio", "storage reads/s", "knee", "at the knee",
                   "ceiling"});
  for (size_t i = 0; i < plan.caches.size(); ++i) {
    const CachePlan& cache = plan.caches[i];
    const RunResult* const found = cache.advice ? &cache.advice->result : nullptr;
    const RunResult& knee = cache.curve[cache.knee];
    table.add({labels.caches[i], found ? found->size_text() : "none",
               found ? format_percent(found->reads.hit_ratio()) : "",
               found ? storage_rate_cell(*found) : "", knee.size_text(),
               format_percent(knee.reads.hit_ratio()),
               format_percent(cache.curve[cache.ceiling].reads.hit_ratio())});
  }
  return table.text();
}

// Up to the size at which the last curve levels off.
std::string plan_overview_table(const Plan& plan, const RunLabels& labels) {
  TextTable::Row header = labels.caches;
  header.insert(header.begin(), "size");
  TextTable table(header);
  for (const uint64_t size : plan.overview) {
    TextTable::Row row = {format_bytes(static_cast<double>(size))};
    bool any = false;
    bool rises = false;
    for (const CachePlan& cache : plan.caches) {
      // HBase's floats may have moved the size a little.
      const auto run = std::ranges::find_if(cache.curve, [&](const RunResult& other) {
        return std::abs(ratio(other.capacity_bytes, size) - 1) < 1e-5;
      });
      const bool ran = run != cache.curve.end();
      row.push_back(ran ? format_percent(run->reads.hit_ratio()) : "-");
      any |= ran;
      rises |= !ran || run->reads.hit_ratio() + 1e-4 < cache.curve[cache.ceiling].reads.hit_ratio();
    }
    if (any) table.add(row);
    if (!rises) break;
  }
  return table.text();
}

std::string plan_remarks(const CachePlan& cache, const std::string& name, const Target& target) {
  if (!cache.advice) {
    const RunResult& ceiling = cache.curve[cache.ceiling];
    return wrapped(fmt::format("{} cannot reach it. Its ceiling is {}{}: {}.", name,
                               format_percent(ceiling.reads.hit_ratio()),
                               target.is_storage_rate
                                   ? fmt::format(", or {} a second", storage_rate_cell(ceiling))
                                   : "",
                               cache.ceiling_cause),
                   2);
  }
  const auto dip = std::ranges::find_if(cache.curve.rbegin(), cache.curve.rend(),
                                        [&](const auto& run) { return target.margin(run) < 0; });
  if (dip == cache.curve.rend() || dip->capacity_bytes < cache.advice->result.capacity_bytes)
    return "";
  return wrapped(fmt::format("{} is not monotone here: at {} it falls short again, with {}.", name,
                             dip->size_text(), format_percent(dip->reads.hit_ratio())),
                 2);
}

}  // namespace

Json plan_json(const Plan& plan, const Rerun& rerun) {
  Results confirmed{plan.trace, {}, plan.warnings};
  Json caches = Json::array();
  for (const CachePlan& cache : plan.caches) {
    const RunResult& ceiling = cache.curve[cache.ceiling];
    if (cache.advice) confirmed.runs.push_back(cache.advice->result);
    Json entry = fields({{"policy", ceiling.policy},
                         {"hbase", ceiling.release ? Json(ceiling.release->name()) : Json()},
                         {"recommended", cache.advice ? advice_json(*cache.advice, rerun) : Json()},
                         {"knee", plan_point_json(cache.curve[cache.knee])},
                         {"ceiling", plan_point_json(ceiling)}});
    entry["ceiling"]["cause"] = cache.ceiling_cause;
    for (const RunResult& run : cache.curve) entry["curve"].push_back(plan_point_json(run));
    caches.push_back(std::move(entry));
  }
  const char* const metric = plan.target.is_storage_rate ? "storage_reads_per_second" : "hit_ratio";
  Json json = fields({{"schema", result_schema},
                      {"target", fields({{metric, plan.target.value}})},
                      {"recommended", plan.best() ? advice_json(*plan.best(), rerun) : Json()},
                      {"policies", std::move(caches)}});
  json.update(json_of(confirmed));
  return json;
}

std::string plan_text(const Plan& plan, const Rerun& rerun) {
  std::vector<RunResult> largest;
  largest.reserve(plan.caches.size());
  for (const CachePlan& cache : plan.caches) largest.push_back(cache.curve.back());
  const RunLabels labels(largest);
  std::string text = describe_trace(plan.trace) + labels.legend;
  text += "\nHit ratio by size\n" + plan_overview_table(plan, labels);
  text += fmt::format("\nFor {}\n{}", plan.target.describe(), smallest_sizes_table(plan, labels));
  for (size_t i = 0; i < plan.caches.size(); ++i)
    text += plan_remarks(plan.caches[i], labels.caches[i], plan.target);
  return plan.best() ? text + advice_text(*plan.best(), rerun) : text;
}

}  // namespace bcsim
