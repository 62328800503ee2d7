#include <algorithm>

#include <fmt/core.h>

#include "sim/evaluator/run_warnings.hpp"
#include "sim/output/advice.hpp"
#include "sim/output/json_fields.hpp"
#include "sim/output/run_labels.hpp"
#include "sim/output/text_table.hpp"

namespace bcsim {
namespace {

Json plan_point_json(const RunResult& run) {
  return fields({{"capacity_bytes", run.capacity_bytes},
                 {"hit_ratio", run.reads.hit_ratio()},
                 {"warm_hit_ratio", warm_hit_ratio_json(run)},
                 {"storage_reads_per_second", or_null(run.storage_reads_per_second())},
                 {"method", method_names[static_cast<size_t>(run.method)]}});
}

Json verdict_json(const CachePlan& cache, const Plan& plan, const Rerun& rerun) {
  const std::optional<Advice>& advice = cache.smallest;
  return fields(
      {{"verdict", verdict_names[static_cast<size_t>(cache.verdict())]},
       {"recommended",
        advice ? advice_json(*advice, plan.today ? &*plan.today : nullptr, rerun) : Json()},
       {"size_range",
        fields({{"low_bytes", or_null(cache.least_hope)},
                {"high_bytes", advice ? Json(advice->result.capacity_bytes) : Json()}})},
       {"longer_capture",
        cache.longer_capture ? capture_json(*cache.longer_capture, plan.trace) : Json()}});
}

std::string storage_rate_cell(const RunResult& run) {
  const std::optional<double> rate = run.storage_reads_per_second();
  return rate ? fmt::format("{:.1f}", *rate) : "";
}

std::string smallest_sizes_table(const Plan& plan, const RunLabels& labels) {
  TextTable table(
      {"policy", "verdict", "size", "hit ratio", "storage reads/s", "JVM memory", "knee"}, 2);
  for (size_t i = 0; i < plan.caches.size(); ++i) {
    const CachePlan& cache = plan.caches[i];
    TextTable::Row row = {labels.caches[i],
                          std::string(verdict_names[static_cast<size_t>(cache.verdict())])};
    if (cache.smallest) {
      const auto& [deployment, found, as_built] = *cache.smallest;
      row.insert(
          row.end(),
          {safe_size_text(found), format_percent(found.reads.hit_ratio()), storage_rate_cell(found),
           deployment.memory
               ? format_bytes(round_up_for_print(static_cast<double>(deployment.total_memory())))
               : ""});
    }
    row.resize(6);
    row.push_back(cache.curve[cache.knee].size_text());
    table.add(row);
  }
  return table.text();
}

std::string overview_cell(const RunResult& run) {
  const std::string warm = warm_cell(run);
  return (run.method == Method::sample ? "~" : "") +
         (warm.empty() ? format_percent(run.reads.hit_ratio()) : warm);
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
      row.push_back(ran ? overview_cell(*run) : "-");
      any |= ran;
      rises |= !ran || run->reads.hit_ratio() + 1e-4 < cache.curve[cache.ceiling].reads.hit_ratio();
    }
    if (any) table.add(row);
    if (!rises) break;
  }
  return table.text();
}

std::string capture_advice(const CachePlan& cache, const TraceSummary& trace) {
  return fmt::format("capture {}for at least {}, and give --warmup auto",
                     trace.sample_rate < 1 ? "all blocks " : "",
                     capture_length(cache.longer_capture.value(), trace));
}

std::string plan_remarks(const CachePlan& cache, const std::string& name, const Plan& plan) {
  const Target& target = plan.target;
  const RunResult& ceiling = cache.curve[cache.ceiling];
  const std::string replayed = format_percent(ceiling.reads.hit_ratio()) +
                               (target.storage_rate ? fmt::format(", or {} storage reads a second",
                                                                  storage_rate_cell(ceiling))
                                                    : "");
  if (!cache.least_hope) {
    return wrapped(
        fmt::format("{} cannot reach it, even if it had been running before the trace began. "
                    "The replay gets at most {}: {}.",
                    name, replayed, cache.ceiling_cause),
        2);
  }
  const std::string least = format_bytes(static_cast<double>(*cache.least_hope));
  if (!cache.smallest) {
    return wrapped(
        fmt::format("This trace cannot tell whether {} reaches it; that takes {} or more. The "
                    "replay gets at "
                    "most {}: {}. A running server may have held those blocks. To find out, {}.",
                    name, least, replayed, cache.ceiling_cause, capture_advice(cache, plan.trace)),
        2);
  }
  std::string text;
  if (cache.longer_capture) {
    text =
        wrapped(fmt::format("{} needs between {} and {} on a running server. To narrow that, {}.",
                            name, least,
                            format_bytes(round_up_for_print(
                                static_cast<double>(cache.smallest->result.capacity_bytes))),
                            capture_advice(cache, plan.trace)),
                2);
  }
  const auto dip = std::ranges::find_if(cache.curve.rbegin(), cache.curve.rend(),
                                        [&](const auto& run) { return target.margin(run) < 0; });
  if (dip == cache.curve.rend() || dip->capacity_bytes < cache.smallest->result.capacity_bytes ||
      dip->method != Method::replay)
    return text;
  return text + wrapped(fmt::format("{} is not monotone here: at {} it falls short again, with {}.",
                                    name, dip->size_text(), format_percent(dip->reads.hit_ratio())),
                        2);
}

}  // namespace

Json plan_json(const Plan& plan, const Rerun& rerun) {
  Results confirmed{plan.trace, {}, plan.warnings};
  Json caches = Json::array();
  for (const CachePlan& cache : plan.caches) {
    const RunResult& ceiling = cache.curve[cache.ceiling];
    if (cache.smallest) confirmed.runs.push_back(cache.smallest->result);
    Json entry = fields({{"policy", ceiling.policy},
                         {"hbase", ceiling.release ? Json(ceiling.release->name()) : Json()}});
    entry.update(verdict_json(cache, plan, rerun));
    entry.update(fields({{"knee", plan_point_json(cache.curve[cache.knee])},
                         {"ceiling", plan_point_json(ceiling)}}));
    entry["ceiling"]["cause"] = cache.ceiling_cause;
    for (const RunResult& run : cache.curve) entry["curve"].push_back(plan_point_json(run));
    caches.push_back(std::move(entry));
  }
  Json json = fields({{"schema", result_schema}, {"target", json_of(plan.target)}});
  json.update(verdict_json(plan.best(), plan, rerun));
  json["today"] = plan.today ? today_json(*plan.today, rerun) : Json();
  json["policies"] = std::move(caches);
  json.update(json_of(confirmed));
  return json;
}

std::string plan_text(const Plan& plan, const Rerun& rerun) {
  std::vector<RunResult> largest;
  largest.reserve(plan.caches.size());
  for (const CachePlan& cache : plan.caches) largest.push_back(cache.curve.back());
  const RunLabels labels(largest);
  std::string text = describe_trace(plan.trace) + labels.legend;
  const std::string overview = plan_overview_table(plan, labels);
  if (std::ranges::any_of(plan.caches,
                          [](const CachePlan& cache) { return !warm_legend(cache.curve).empty(); }))
    text += "  A range is for a cache that was already running when the trace began\n";
  if (overview.find('~') != std::string::npos)
    text += "  ~ marks an estimate from a sample of the blocks\n";
  if (plan.today) text += "\n" + today_text(*plan.today);
  text += "\nHit ratio by size\n" + overview;
  text += fmt::format("\nFor {}\n{}", plan.target.describe(), smallest_sizes_table(plan, labels));
  for (size_t i = 0; i < plan.caches.size(); ++i)
    text += plan_remarks(plan.caches[i], labels.caches[i], plan);
  const std::optional<Advice>& advice = plan.best().smallest;
  return advice ? text + advice_text(*advice, plan.today ? &*plan.today : nullptr, rerun) : text;
}

}  // namespace bcsim
