#include "sim/output/json.hpp"

#include <cmath>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "sim/output/json_fields.hpp"

namespace bcsim {
namespace {

Json seconds_json(Nanos time) { return ratio(time, second); }

Json space_json(const Space& space) {
  return fields({{"payload", space.payload},
                 {"overhead", space.overhead},
                 {"internal", space.internal},
                 {"stranded", space.stranded},
                 {"tail", space.tail},
                 {"free", space.free}});
}

Json size_class_json(const SlotClass& slots) {
  return fields({{"name", std::to_string(slots.slot_size)},
                 {"slot_size", slots.slot_size},
                 {"buckets", slots.buckets},
                 {"slots", slots.slots},
                 {"used_slots", slots.used_slots},
                 {"space", space_json(slots.space)}});
}

Json size_classes_json(const CacheFigures& cache) {
  Json classes = Json::array();
  for (const SlotClass& slots : cache.size_classes) {
    if (slots.space.total() > 0) classes.push_back(size_class_json(slots));
  }
  for (const auto& [name, space] :
       {std::pair("larger", cache.larger_blocks), {"unassigned", cache.unassigned()}}) {
    if (space.payload + space.overhead + space.tail == 0 && space.free == 0) continue;
    classes.push_back(size_class_json({.space = space}));
    classes.back().update(fields({{"name", name}, {"slot_size", nullptr}}));
  }
  return classes;
}

Json breakdown_json(const Breakdown& breakdown) {
  const Group total = breakdown.total();
  Json groups = Json::array();
  for (const Group& group : breakdown.groups) {
    groups.push_back(
        fields({{"name", group.name},
                {"reads", group.reads},
                {"hits", group.hits},
                {"hit_ratio", ratio(group.hits, group.reads)},
                {"read_share", ratio(group.reads, total.reads)},
                {"mean_resident_bytes", group.mean_resident_bytes},
                {"resident_share", ratio(group.mean_resident_bytes, total.mean_resident_bytes)},
                {"resident_bytes", group.resident_bytes},
                {"evictions", group.evictions},
                {"evicted_bytes", group.evicted_bytes},
                {"evicted_share", ratio(group.evicted_bytes, total.evicted_bytes)},
                {"mean_idle_age", or_null(group.mean_idle_age())},
                {"regretted", group.regretted}}));
    if (group.budget)
      groups.back().update(
          fields({{"quota_bytes", group.budget->quota}, {"held_bytes", group.budget->held}}));
  }
  return fields({{"jain", or_null(breakdown.jain())}, {"groups", std::move(groups)}});
}

Json fairness_json(const Fairness& fairness) {
  Json json = fields({{"priority", breakdown_json(fairness.priority)},
                      {"type", breakdown_json(fairness.type)},
                      {"tenant", breakdown_json(fairness.tenant)},
                      {"size_class", breakdown_json(fairness.size_class)}});
  json["tenant"]["evictions"] =
      deferred_array([displaced = fairness.displacements](const ItemSink& take) {
        for (const auto& [evictor, victim, amount] : displaced->pairs) {
          take(fields({{"evictor", displaced->names[evictor]},
                       {"victim", displaced->names[victim]},
                       {"blocks", amount.count},
                       {"bytes", amount.bytes}}));
        }
      });
  return json;
}

Json cache_json(const CacheFigures& cache) {
  const BlockCounts& blocks = cache.blocks;
  Json refused = Json::object();
  for (size_t reason = 0; reason < refusal_names.size(); ++reason)
    refused[std::string(refusal_names[reason])] = blocks.refused[reason];
  return fields({{"evicted_blocks", cache.evicted_blocks},
                 {"eviction_runs", cache.eviction_runs},
                 {"failed_inserts", cache.failed_inserts},
                 {"too_big_blocks", blocks.refused_as(Refusal::too_big)},
                 {"resident_blocks", blocks.resident()},
                 {"used_bytes", cache.used_bytes},
                 {"blocks", fields({{"at_start", blocks.at_start},
                                    {"inserted", blocks.inserted},
                                    {"evicted", blocks.evicted},
                                    {"removed", blocks.removed},
                                    {"lost", blocks.lost}})},
                 {"refused", std::move(refused)},
                 {"space", space_json(cache.space)},
                 {"size_classes", size_classes_json(cache)},
                 {"fairness", fairness_json(cache.fairness)}});
}

Json window_json(const Window& window, Nanos duration) {
  Json json = fields({{"reads", window.reads},
                      {"hits", window.hits},
                      {"hit_ratio", ratio(window.hits, window.reads)},
                      {"end_seconds", duration > 0 ? seconds_json(window.end_time) : Json()},
                      {"space", space_json(window.state.space())}});
  const TierState& last = window.state.tiers.back();
  for (const SlotClass& slots : last.classes) {
    if (slots.buckets > 0) json["buckets"][std::to_string(slots.slot_size)] = slots.buckets;
  }
  for (size_t priority = 0; last.priorities && priority < priority_names.size(); ++priority) {
    json["held_bytes"][std::string(priority_names[priority])] = (*last.priorities)[priority].held;
  }
  return json;
}

Json timed_json(const RunResult& run, const TimedFigures& timed) {
  constexpr uint64_t seconds_per_day = 86400;
  const Meter& meter = timed.meter;
  const std::optional<double> device_rate = run.per_second(meter.device_bytes);
  return fields(
      {{"latency_ms", fields({{"mean", timed.mean_latency / millisecond},
                              {"p50", timed.p50_latency / millisecond},
                              {"p99", timed.p99_latency / millisecond}})},
       {"storage_reads", timed.storage_reads},
       {"storage_reads_per_second", or_null(run.per_second(timed.storage_reads))},
       {"storage_bytes_per_second", or_null(run.per_second(timed.storage_bytes))},
       {"device_bytes_per_day", device_rate ? Json(*device_rate * seconds_per_day) : Json()},
       {"heap_garbage_bytes_per_second", or_null(run.per_second(timed.garbage_bytes))},
       {"ram_cache_hits", meter.ram_cache_hits},
       {"writer_queues", fields({{"offers", meter.offers},
                                 {"mean_depth", ratio(meter.queue_depth_sum, meter.offers)},
                                 {"max_depth", meter.queue_depth_max},
                                 {"batches", meter.batches},
                                 {"waits", meter.waits},
                                 {"wait_seconds", seconds_json(meter.wait_time)}})},
       {"io_errors", meter.io_errors},
       {"cache_disabled", timed.cache_disabled}});
}

Json storage_json(const StorageReads& storage) {
  return fields({{"reads", std::llround(storage.reads)},
                 {"bytes", std::llround(storage.bytes)},
                 {"prefetch_reads", std::llround(storage.prefetch_reads)}});
}

Json storage_json(const Storage& storage) {
  Json json = storage_json(storage.all);
  Json& tables = json["tables"] = Json::array();
  for (const auto& [name, table] : storage.tables) {
    tables.push_back(fields({{"name", name}}));
    tables.back().update(storage_json(table));
  }
  return json;
}

Json run_heading_json(const RunResult& run) {
  Json json = identity_json(run);
  json.update(fields({{"sample_rate", run.sample_rate}, {"warmup_reads", run.warmup_reads}}));
  return json;
}

}  // namespace

Json fields(std::initializer_list<Field> list) {
  Json object = Json::object();
  for (const Field& field : list) object[field.name] = std::move(field.value);
  return object;
}

Json json_of(const TraceSummary& trace) {
  return fields(
      {{"paths", trace.paths},
       {"format", trace.format},
       {"rows", trace.rows},
       {"reads", trace.reads},
       {"blocks", trace.blocks},
       {"footprint_bytes", trace.footprint_bytes},
       {"seconds", trace.has_time ? seconds_json(trace.duration) : Json()},
       {"fingerprint", fmt::format("{:016x}", trace.fingerprint)},
       {"sample_rate", trace.sample_rate},
       {"counted_reads", trace.has_totals ? Json(trace.counted_reads) : Json()},
       {"server", trace.setup && !trace.setup->name.empty() ? Json(trace.setup->name) : Json()},
       {"skipped_rows", trace.skipped_rows},
       {"dropped_rows", trace.dropped_rows},
       {"time_steps_back", trace.time_steps_back},
       {"assumptions", trace.assumptions}});
}

Json json_of(const std::vector<Settings::Resolved>& settings) {
  Json json = Json::object();
  for (const Settings::Resolved& resolved : settings) {
    std::visit([&](const auto& value) { json[std::string(resolved.setting.key)] = value; },
               resolved.value);
  }
  return json;
}

Json json_of(const Range& range) { return fields({{"low", range.low}, {"high", range.high}}); }

Json warm_hit_ratio_json(const RunResult& run) {
  return run.warm ? json_of(run.warm->hit_ratio) : Json();
}

Json identity_json(const RunResult& run) {
  Json json = fields({{"policy", run.policy}, {"capacity_bytes", run.capacity_bytes}});
  if (run.l1_bytes > 0 || !run.tiers.empty()) json["l1_bytes"] = run.l1_bytes;
  json.update(fields({{"hbase", run.release ? Json(run.release->name()) : Json()},
                      {"settings", json_of(run.settings)}}));
  return json;
}

Json point_json(const RunResult& run) {
  Json json = run_heading_json(run);
  json.update(fields({{"method", method_names[static_cast<size_t>(run.method)]},
                      {"bound", run.method == Method::bound},
                      {"reads", run.reads.reads},
                      {"hits", run.reads.hits},
                      {"misses", run.reads.misses()},
                      {"hit_ratio", run.reads.hit_ratio()},
                      {"hit_ratio_error", or_null(run.hit_ratio_error)},
                      {"cold_misses", run.reads.cold_misses}}));
  if (run.storage) json["storage"] = storage_json(*run.storage);
  if (run.warm) json["warm_hit_ratio"] = warm_hit_ratio_json(run);
  return json;
}

Json json_of(const RunResult& run) {
  if (run.method != Method::replay) return point_json(run);
  const ReadFigures& reads = run.reads;
  Json json = run_heading_json(run);
  json.update(fields({{"seconds", run.duration > 0 ? seconds_json(run.duration) : Json()},
                      {"reads", reads.reads},
                      {"hits", reads.hits},
                      {"misses", reads.misses()},
                      {"delayed", reads.delayed},
                      {"hit_ratio", reads.hit_ratio()},
                      {"byte_hit_ratio", ratio(reads.hit_bytes, reads.bytes)},
                      {"caching_hit_ratio", ratio(reads.caching_hits, reads.caching_reads)},
                      {"hbase_hit_ratio", run.release ? Json(reads.hbase_hit_ratio) : Json()},
                      {"read_bytes", reads.bytes},
                      {"caching_reads", reads.caching_reads},
                      {"cold_misses", reads.cold_misses}}));
  if (run.storage) json["storage"] = storage_json(*run.storage);
  if (run.observed) {
    json["observed"] = fields({{"reads", run.observed->reads},
                               {"hits", run.observed->hits},
                               {"hit_ratio", ratio(run.observed->hits, run.observed->reads)},
                               {"mismatches", run.observed->mismatches},
                               {"first_mismatch", or_null(run.observed->first_mismatch)}});
  }
  json.update(cache_json(run.cache));
  for (size_t tier = 0; tier < run.tiers.size(); ++tier) {
    const CacheFigures& figures = run.tiers[tier];
    Json tier_json = fields({{"capacity_bytes", figures.capacity_bytes},
                             {"hits", figures.hits},
                             {"hit_ratio", ratio(figures.hits, reads.reads)}});
    tier_json.update(cache_json(figures));
    json[fmt::format("l{}", tier + 1)] = std::move(tier_json);
  }
  if (run.timed) json["timed"] = timed_json(run, *run.timed);
  Json& windows = json["windows"] = Json::array();
  for (const Window& window : run.windows) windows.push_back(window_json(window, run.duration));
  json["warm_hit_ratio"] = warm_hit_ratio_json(run);
  return json;
}

Json json_of(const Results& results, Json (*run_json)(const RunResult&)) {
  Json runs = Json::array();
  for (const RunResult& run : results.runs) runs.push_back(run_json(run));
  Json json = fields({{"schema", result_schema},
                      {"trace", json_of(results.trace)},
                      {"warnings", results.warnings},
                      {"runs", std::move(runs)}});
  if (!results.absent_tables.empty()) json["absent_tables"] = results.absent_tables;
  return json;
}

}  // namespace bcsim
