#include "sim/decision/fields.hpp"
#include "sim/decision/plan.hpp"
#include "sim/decision/recommended.hpp"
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
  return fields(
      {{"verdict", plan_verdicts[static_cast<size_t>(plan.verdict())]},
       {"recommended", std::move(recommended)},
       {"size_range",
        fields({{"low_bytes", or_null(plan.lower_bound)},
                {"high_bytes", plan.smallest ? Json(shape_of(*plan.smallest).capacity) : Json()}})},
       {"longer_capture", plan.longer_capture
                              ? capture_json(*plan.longer_capture, planned.replays.trace())
                              : Json()}});
}

}  // namespace

Json plan_json(const Planned& planned, const Decision& decision) {
  std::vector<RunResult> runs;
  Json caches = Json::array();
  for (size_t i = 0; i < planned.plans.size(); ++i) {
    const search::CachePlan& plan = planned.plans[i];
    if (plan.recommended)
      runs.push_back(planned.replays.results_of(plan.recommended->config).runs.front());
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
  Json json = fields({{"schema", result_schema}, {"target", target_json(planned.target)}});
  json.update(verdict_json(search::best_of(planned.plans), planned));
  json["today"] = planned.today ? today_json(planned.today->config, planned.replays) : Json();
  json["policies"] = std::move(caches);
  json["rejected"] = rejected_json(rejections_of(planned));
  add_common_fields(json, decision, std::move(runs), planned.replays.trace());
  return json;
}

}  // namespace bcsim::decision
