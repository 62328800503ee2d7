#include "sim/decision/fields.hpp"

#include <cmath>

#include "sim/decision/phrases.hpp"
#include "sim/decision/servers_json.hpp"
#include "sim/output/json_fields.hpp"

namespace bcsim::decision {

Json figures_json(const trials::Outcome& outcome) {
  const double weight = outcome.servers.empty() ? outcome.read_weight : 1;
  return fields({{"reads", std::llround(outcome.reads / weight)},
                 {"hits", std::llround(outcome.hits / weight)},
                 {"hit_ratio", outcome.hit_ratio()},
                 {"warm_hit_ratio", bcsim::json_of(outcome.warm_hit_ratio)},
                 {"hbase_hit_ratio", ratio(outcome.hbase_hits, outcome.reads)},
                 {"storage_reads_per_second", or_null(outcome.per_second(outcome.storage_reads))}});
}

Json measured_json(const search::Measured& cache, const trials::Replays& replays) {
  const RunResult run = replays.run_of(cache.config)->blank_result();
  Json json = identity_json(run);
  json.update(figures_json(cache.outcome));
  if (!run.release) json["hbase_hit_ratio"] = nullptr;
  return json;
}

Json saving_json(const search::Saving& saving) {
  return fields(
      {{"storage_reads_saved", saving.reads}, {"saving_range", bcsim::json_of(saving.range)}});
}

Json today_json(const ServerConfig& today, trials::Replays& replays) {
  const Jvm& jvm = replays.configs().server().jvm;
  Json json = measured_json({today, replays.final_outcome(today)}, replays);
  json.update(fields({{"heap_bytes", jvm.heap_is_assumed ? Json() : Json(jvm.xmx)},
                      {"direct_memory_bytes", or_null(jvm.direct_memory)}}));
  return json;
}

Json procedure_json(const gate::Procedure& procedure) {
  const gate::Edits& edits = procedure.edits;
  Json properties = Json::object();
  for (const auto& [key, value] : edits.properties) properties[key] = value;
  Json steps = Json::array();
  for (const gate::Step& step : procedure.steps) steps.push_back(step.text);
  return fields(
      {{"properties", std::move(properties)},
       {"hbase_site", edits.properties.empty() ? Json() : Json(site_xml(edits.properties))},
       {"remove", edits.remove},
       {"jvm_options", edits.jvm_options.empty() ? Json() : Json(edits.jvm_options)},
       {"alter", edits.alter},
       {"major_compact", edits.major_compact},
       {"steps", std::move(steps)}});
}

Json rejected_json(const std::vector<search::Rejection>& rejected) {
  Json json = Json::array();
  for (const auto& [title, reason] : rejected)
    json.push_back(fields({{"title", title}, {"reason", reason}}));
  return json;
}

Json target_json(const search::Target& target) {
  Json json = Json::object();
  if (target.hit_ratio) json["hit_ratio"] = *target.hit_ratio;
  if (target.storage_rate) json["storage_reads_per_second"] = *target.storage_rate;
  if (!target.tables.empty()) json["tables"] = target.tables;
  if (target.peak > 0) json["peak_seconds"] = ratio(target.peak, second);
  return json;
}

Json capture_json(double times, const trials::Replays& replays) {
  const TraceSummary& trace = longest_trace(replays);
  const double reads = times * static_cast<double>(trace.reads);
  const double seconds = reads * ratio(trace.observed_time(), trace.reads) / second;
  return fields({{"reads", std::ceil(reads)}, {"seconds", seconds > 0 ? Json(seconds) : Json()}});
}

std::vector<std::string> texts_of(const Sentences& sentences) {
  std::vector<std::string> texts;
  texts.reserve(sentences.size());
  for (const Sentence& sentence : sentences) texts.push_back(sentence.text);
  return texts;
}

void add_common_fields(Json& json, const Decision& decision, std::vector<RunResult> runs,
                       const trials::Cluster& cluster) {
  if (cluster.has_names()) json["left_out"] = left_out_json(cluster.left_out);
  json["decision"] = json_of(decision);
  json.update(bcsim::json_of(Results{cluster.trace(), std::move(runs), decision.warnings}));
}

}  // namespace bcsim::decision
