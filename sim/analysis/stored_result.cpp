#include "sim/analysis/stored_result.hpp"

#include <set>

#include <nlohmann/json.hpp>

#include "common/error.hpp"
#include "sim/metrics/result.hpp"

namespace bcsim {
namespace {

constexpr const char* remake_advice = "make the file with run, curve or fleet, and --json";

// Null if it is absent.
const Json* member_at(const Json& json, const std::string& pointer) {
  const Json::json_pointer place(pointer);
  return json.contains(place) ? &json.at(place) : nullptr;
}

const Json& required_member(const Json& json, const std::string& pointer, std::string_view kind,
                            bool (Json::*is_kind)() const) {
  const Json* const member = member_at(json, pointer);
  if (member == nullptr || !(member->*is_kind)())
    fail("{} is missing, or is not {}; {}", pointer.substr(1), kind, remake_advice);
  return *member;
}

std::string text_at(const Json& json, const std::string& pointer) {
  return required_member(json, pointer, "text", &Json::is_string).get<std::string>();
}

double number_at(const Json& json, const std::string& pointer) {
  return required_member(json, pointer, "a number", &Json::is_number).get<double>();
}

uint64_t count_at(const Json& json, const std::string& pointer) {
  return required_member(json, pointer, "a whole number", &Json::is_number_unsigned)
      .get<uint64_t>();
}

double fragmentation_of(const Json& run) {
  const auto bytes = [&](const std::string& part) { return number_at(run, "/space/" + part); };
  const double unusable = bytes("internal") + bytes("stranded") + bytes("tail");
  return ratio(unusable, unusable + bytes("payload") + bytes("overhead") + bytes("free"));
}

void read_table_hit_ratios(const Json& json, StoredRun& run) {
  const std::string groups = "/fairness/tenant/groups";
  if (member_at(json, groups) == nullptr) return;
  const Json& tables = required_member(json, groups, "a list", &Json::is_array);
  if (tables.size() < 2) return;  // a lone table's hit ratio is the run's
  for (size_t i = 0; i < tables.size(); ++i) {
    const std::string table = fmt::format("{}/{}", groups, i);
    if (count_at(json, table + "/reads") == 0) continue;
    run.metrics[fmt::format("{}.{}", table_metrics, text_at(json, table + "/name"))] =
        number_at(json, table + "/hit_ratio");
  }
}

StoredRun stored_run(const Json& json) {
  StoredRun run{.policy = text_at(json, "/policy"),
                .capacity = count_at(json, "/capacity_bytes"),
                .reads = count_at(json, "/reads")};
  if (json.contains("l1_bytes")) run.l1_capacity = count_at(json, "/l1_bytes");
  if (!json.value("hbase", Json()).is_null()) run.release = text_at(json, "/hbase");
  for (const auto& [key, value] :
       required_member(json, "/settings", "an object", &Json::is_object).items())
    run.settings[key] = value.is_string() ? value.get<std::string>() : value.dump();

  run.metrics["hit_ratio"] = number_at(json, "/hit_ratio");
  for (const Metric& metric : run_metrics()) {
    const Json* const member = member_at(json, metric.pointer);
    if (member == nullptr) continue;
    std::optional<double>& value = run.metrics[metric.name];
    if (!member->is_null())
      value = metric.pointer == "/space" ? fragmentation_of(json) : number_at(json, metric.pointer);
  }
  read_table_hit_ratios(json, run);
  return run;
}

}  // namespace

const std::vector<Metric>& run_metrics() {
  using Kind = Metric::Kind;
  static const std::vector<Metric> metrics = {
      {"hit_ratio", "/hit_ratio", Kind::ratio, true, 0.001},
      {"byte_hit_ratio", "/byte_hit_ratio", Kind::ratio, true, 0.001},
      {"caching_hit_ratio", "/caching_hit_ratio", Kind::ratio, true, 0.001},
      {"fragmentation", "/space", Kind::ratio, false, 0.005},
      {"fairness.priority", "/fairness/priority/jain", Kind::ratio, true, 0.01},
      {"fairness.type", "/fairness/type/jain", Kind::ratio, true, 0.01},
      {"fairness.tenant", "/fairness/tenant/jain", Kind::ratio, true, 0.01},
      {"fairness.size_class", "/fairness/size_class/jain", Kind::ratio, true, 0.01},
      {"latency_ms.mean", "/timed/latency_ms/mean", Kind::milliseconds, false, 0, 0.02},
      {"latency_ms.p99", "/timed/latency_ms/p99", Kind::milliseconds, false, 0, 0.05},
      {"too_big_blocks", "/too_big_blocks", Kind::count, false, 0, 0, false},
  };
  return metrics;
}

StoredResult::StoredResult(const Json& json) : metrics(run_metrics()) {
  const Json& listed = required_member(json, "/runs", "a list", &Json::is_array);
  if (listed.empty()) fail("has no runs, so there is nothing to check; {}", remake_advice);
  fingerprint = text_at(json, "/trace/fingerprint");
  trace_reads = count_at(json, "/trace/reads");
  for (const Json& run : listed)
    runs.push_back(
        at_place(fmt::format("run {}", runs.size() + 1), [&] { return stored_run(run); }));

  std::set<std::string> tables;
  for (const StoredRun& run : runs) {
    for (const auto& [name, value] : run.metrics) {
      if (name.starts_with(table_metrics)) tables.insert(name);
    }
  }
  // Not required, since a renamed table leaves the trace the same.
  for (const std::string& name : tables)
    metrics.push_back({name, "", Metric::Kind::ratio, true, 0.01, 0, false});
}

}  // namespace bcsim
