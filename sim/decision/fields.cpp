#include "sim/decision/fields.hpp"

#include <cmath>

#include "sim/output/json_fields.hpp"

namespace bcsim::decision {

Json figures_json(const RunResult& run) {
  Json json = identity_json(run);
  json.update(fields({{"reads", run.reads.reads},
                      {"hits", run.reads.hits},
                      {"hit_ratio", run.reads.hit_ratio()},
                      {"warm_hit_ratio", warm_hit_ratio_json(run)},
                      {"hbase_hit_ratio", run.release ? Json(run.reads.hbase_hit_ratio) : Json()},
                      {"storage_reads_per_second", or_null(run.storage_reads_per_second())}}));
  return json;
}

Json today_json(const ServerConfig& today, trials::Replays& replays) {
  const Jvm& jvm = replays.configs().server().jvm;
  Json json = figures_json(replays.results_of(today).runs.front());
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
  return json;
}

Json capture_json(double reads, const TraceSummary& trace) {
  const double seconds = reads * ratio(trace.duration, trace.reads) / second;
  return fields({{"reads", std::ceil(reads)}, {"seconds", seconds > 0 ? Json(seconds) : Json()}});
}

std::vector<std::string> texts_of(const Sentences& sentences) {
  std::vector<std::string> texts;
  texts.reserve(sentences.size());
  for (const Sentence& sentence : sentences) texts.push_back(sentence.text);
  return texts;
}

void add_common_fields(Json& json, const Decision& decision, std::vector<RunResult> runs,
                       const TraceSummary& trace) {
  json["decision"] = json_of(decision);
  json.update(bcsim::json_of(Results{trace, std::move(runs), decision.warnings}));
}

}  // namespace bcsim::decision
