#include "sim/decision/fields.hpp"
#include "sim/decision/promise.hpp"
#include "sim/decision/servers.hpp"
#include "sim/decision/servers_json.hpp"
#include "sim/decision/verification.hpp"
#include "sim/output/json_fields.hpp"

namespace bcsim::decision {
namespace {

Json counted_json(const trials::Outcome* outcome) {
  if (outcome == nullptr) return {};
  const double reads = observed_storage_reads(*outcome);
  return fields({{"reads", outcome->reads},
                 {"storage_reads", reads},
                 {"storage_reads_per_second", or_null(outcome->per_second(reads))}});
}

Json comparison_json(const Comparison& one, bool is_table) {
  Json json = fields({{"name", one.name},
                      {"storage_reads_before", or_null(one.with_old)},
                      {"storage_reads_after", or_null(one.with_new)},
                      {"storage_reads_saved", or_null(one.share_saved())}});
  if (is_table) return json;
  json.update(fields({{"saving_range", one.saving ? bcsim::json_of(one.saving->range) : Json()},
                      {"verdict", verify::verdict_names[static_cast<size_t>(one.verdict)]},
                      {"counted_before", counted_json(one.earlier)},
                      {"counted_after", counted_json(one.later)}}));
  return json;
}

Json comparisons_json(const std::vector<Comparison>& all, bool are_tables) {
  Json json = Json::array();
  for (const Comparison& one : all) json.push_back(comparison_json(one, are_tables));
  return json;
}

}  // namespace

Json verification_json(const Verified& verified, const Decision& decision) {
  const verify::Verification& found = verified.found;
  Comparison all{.verdict = found.verdict, .earlier = &found.earlier, .later = &found.later};
  if (found.compared != verify::Compared::counters) {
    all.with_old = found.with_old.storage_reads;
    all.with_new = found.with_new.storage_reads;
    all.saving = found.saving;
  }
  Json groups = Json::array();
  for (const verify::GroupChange& change : found.changes) {
    groups.push_back(
        fields({{"servers", names_of(change.servers->own)},
                {"differences", change.differences},
                {"undo", change.differences.empty() ? Json() : procedure_json(change.undo)}}));
  }
  const std::optional<gate::Procedure> undo = undo_for(found);
  Json json = fields({{"schema", result_schema}});
  json.update(comparison_json(all, false));
  json.erase("name");
  json.update(fields(
      {{"compared", verify::compared_names[static_cast<size_t>(found.compared)]},
       {"storage_bytes_saved", all.saving ? Json(all.saving->bytes) : Json()},
       {"not_replayed", found.unreplayed},
       {"groups", std::move(groups)},
       {"servers", comparisons_json(server_comparisons(verified), false)},
       {"tables", comparisons_json(table_comparisons(found), true)},
       {"undo", undo && found.verdict == verify::Verdict::worse ? procedure_json(*undo) : Json()},
       {"advice", verified.promise ? promise_json(*verified.promise) : Json()},
       {"trace_before", bcsim::json_of(verified.before.trace())}}));
  add_common_fields(json, decision, {}, verified.after);
  for (const Json& server : left_out_json(verified.before.left_out))
    json["left_out"].push_back(server);
  return json;
}

}  // namespace bcsim::decision
