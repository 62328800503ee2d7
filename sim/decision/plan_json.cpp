#include "sim/decision/clock.hpp"
#include "sim/decision/fields.hpp"
#include "sim/decision/plan.hpp"
#include "sim/decision/recommended.hpp"
#include "sim/decision/servers.hpp"
#include "sim/decision/servers_json.hpp"
#include "sim/output/json_fields.hpp"

namespace bcsim::decision {
namespace {

Json curve_point_json(const search::CurvePoint& point) {
  const trials::Outcome& outcome = point.outcome;
  return fields(
      {{"capacity_bytes", point.shape.capacity},
       {"hit_ratio", outcome.hit_ratio()},
       {"warm_hit_ratio", bcsim::json_of(outcome.warm_hit_ratio)},
       {"storage_reads_per_second", or_null(outcome.per_second(outcome.storage_reads))},
       {"method",
        method_names[static_cast<size_t>(outcome.is_exact ? Method::replay : Method::sample)]}});
}

Json verdict_json(const search::CachePlan& plan, const Planned& planned) {
  Json recommended;
  if (plan.recommended)
    recommended = Recommended(*plan.recommended, planned.today ? &*planned.today : nullptr,
                              planned.site_path, planned.replays)
                      .json();
  Json json = fields(
      {{"verdict", plan_verdicts[static_cast<size_t>(plan.verdict())]},
       {"recommended", std::move(recommended)},
       {"size_range",
        fields({{"low_bytes", or_null(plan.lower_bound)},
                {"high_bytes", plan.smallest ? Json(shape_of(*plan.smallest).capacity) : Json()}})},
       {"longer_capture",
        plan.longer_capture ? capture_json(*plan.longer_capture, planned.replays) : Json()}});
  if (plan.recommended) json["peak"] = peak_json(planned.target, plan.recommended->outcome);
  if (planned.replays.is_cluster()) json["deciding_server"] = deciding_server(plan, planned).server;
  return json;
}

Json planned_json(const Planned& planned) {
  Json caches = Json::array();
  for (size_t i = 0; i < planned.plans.size(); ++i) {
    const search::CachePlan& plan = planned.plans[i];
    const RunResult largest = run_of(planned.largest[i])->blank_result();
    Json entry = fields({{"policy", largest.policy},
                         {"hbase", largest.release ? Json(largest.release->name()) : Json()}});
    entry.update(verdict_json(plan, planned));
    entry.update(fields({{"knee", curve_point_json(plan.curve[plan.knee])},
                         {"ceiling", curve_point_json(plan.curve[plan.ceiling])}}));
    entry["ceiling"]["cause"] = ceiling_cause(plan, planned);
    for (const search::CurvePoint& point : plan.curve)
      entry["curve"].push_back(curve_point_json(point));
    caches.push_back(std::move(entry));
  }
  Json json = verdict_json(planned.best(), planned);
  json["today"] = planned.today ? today_json(planned.today->config, planned.replays) : Json();
  json["timeline"] = planned.today ? timeline_json(planned.today->outcome) : Json();
  json["policies"] = std::move(caches);
  json["rejected"] = rejected_json(rejections_of(planned));
  return json;
}

// It keeps the deciding group's figures, but no line that would be wrong on another's servers.
void join_recommended(Json& recommended, const std::vector<Planned>& groups, const Json& own) {
  std::vector<GroupApproval> approvals;
  Json& servers = recommended["servers"] = Json::array();
  for (size_t i = 0; i < groups.size(); ++i) {
    approvals.push_back(
        {label_of(groups[i].replays), groups[i].best().recommended.value().approval});
    for (const Json& server : own[i]["recommended"]["servers"]) servers.push_back(server);
  }
  const gate::Approval all = joined(approvals, groups.size());
  recommended.update(procedure_json(all.apply));
  recommended["undo"].update(procedure_json(all.undo));
}

}  // namespace

Json plan_json(const std::vector<Planned>& groups, const trials::Cluster& cluster,
               const Decision& decision) {
  const Planned& deciding = deciding_group(groups);
  Json json = fields({{"schema", result_schema}, {"target", target_json(deciding.target)}});
  json.update(planned_json(deciding));
  std::vector<RunResult> runs;
  if (cluster.has_names()) {
    json["servers"] = loads_json(cluster, load_of(groups));
    Json own = Json::array();
    for (const Planned& planned : groups) {
      own.push_back(fields({{"servers", names_of(planned.replays)}}));
      own.back().update(planned_json(planned));
    }
    if (groups.size() > 1 && deciding.best().recommended)
      join_recommended(json["recommended"], groups, own);
    json["groups"] = std::move(own);
  } else {
    for (const search::CachePlan& plan : deciding.plans) {
      if (plan.recommended)
        runs.push_back(deciding.replays.whole_result_of(plan.recommended->config));
    }
  }
  add_common_fields(json, decision, std::move(runs), cluster);
  return json;
}

}  // namespace bcsim::decision
