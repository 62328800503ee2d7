#include <algorithm>

#include <nlohmann/json.hpp>

#include "common/output_file.hpp"
#include "common/text.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"
#include "sim/cli/json_file.hpp"
#include "sim/output/check_report.hpp"

namespace bcsim {
namespace {

std::vector<std::string> metric_names() {
  std::vector<std::string> names;
  for (const Metric& metric : checked_metrics()) names.push_back(metric.name);
  return names;
}

// A name stands for the metrics below it too: "fairness" for "fairness.type". No name is all.
std::vector<size_t> metrics_named(std::string_view typed) {
  const std::string name = lower_case(trim(typed));
  const std::vector<std::string> names = metric_names();
  std::vector<size_t> named;
  for (size_t i = 0; i < names.size(); ++i) {
    if (name.empty() || names[i] == name || names[i].starts_with(name + ".")) named.push_back(i);
  }
  if (named.empty()) fail("there is no metric '{}'{}", name, suggestion(name, names));
  return named;
}

std::pair<std::vector<size_t>, double> parse_tolerance(std::string_view text) {
  const size_t equals = text.find('=');
  const bool named = equals != std::string_view::npos;
  const double amount = parse_share(named ? text.substr(equals + 1) : text);
  if (amount < 0) fail("'{}' must not be negative", text);
  return {metrics_named(named ? text.substr(0, equals) : ""), amount};
}

Tolerances read_tolerances(const Arguments& arguments) {
  std::map<size_t, Tolerance> given;
  for (const auto& [flag, kind] :
       {std::pair("absolute", &Tolerance::absolute), {"relative", &Tolerance::relative}}) {
    for (const auto& [metrics, amount] : arguments.parse_list(flag, parse_tolerance)) {
      for (const size_t metric : metrics) given[metric].*kind = amount;
    }
  }
  for (const std::vector<size_t>& metrics : arguments.parse_list("ignore", metrics_named)) {
    for (const size_t metric : metrics) given[metric].ignored = true;
  }
  Tolerances tolerances;
  for (const Metric& metric : checked_metrics())
    tolerances.push_back({metric.absolute_tolerance, metric.relative_tolerance});
  for (const auto& [metric, tolerance] : given) tolerances[metric] = tolerance;
  return tolerances;
}

StoredResult read_stored_result(const std::string& path) {
  const Json json = read_json_file(path, result_schema);
  return at_place(path, [&] { return StoredResult(json); });
}

ExitCode execute_check(Arguments& arguments) {
  if (!arguments.has("current")) fail("name two results: bcsim check BASELINE.json CURRENT.json");
  const Tolerances tolerances = read_tolerances(arguments);
  const StoredResult baseline = read_stored_result(arguments.text("baseline"));
  const StoredResult current = read_stored_result(arguments.text("current"));
  const Check check = check_results(baseline, current, tolerances);
  if (check.passed() &&
      std::ranges::all_of(check.runs, [](const RunCheck& run) { return run.metrics.empty(); })) {
    fail("--ignore leaves no metric to check");
  }
  if (arguments.has("markdown")) write_file(arguments.text("markdown"), check_markdown(check));
  if (arguments.has("junit")) write_file(arguments.text("junit"), check_junit(check));
  write_output(
      arguments, [&] { return check_json(check); }, [&] { return check_text(check); });
  return check.passed() ? exit_done : exit_not_met;
}

}  // namespace

Command check_command() {
  return {"check",
          "Compare a result with a baseline, and exit 1 if it is worse",
          {{{"baseline", "BASELINE", "JSON from run, curve or fleet", Flag::Kind::positional},
            {"current", "CURRENT", "The result to judge", Flag::Kind::positional},
            {"absolute", "[METRIC=]AMOUNT",
             "How much a metric may worsen, in place of its default. Metrics: " +
                 join(metric_names(), ", "),
             Flag::Kind::repeated},
            {"relative", "[METRIC=]SHARE",
             "The same, as a share of the baseline's value, such as 2%", Flag::Kind::repeated},
            {"ignore", "METRICS", "Leave these out", Flag::Kind::repeated},
            {"markdown", "FILE", "Also write the differences as Markdown"},
            {"junit", "FILE", "Also write a JUnit XML report"}},
           output_flags()},
          "  bcsim check baseline.json current.json\n"
          "  bcsim check baseline.json current.json --absolute hit_ratio=0.005 --relative "
          "fairness=5% \\\n"
          "      --markdown check.md --junit check.xml",
          execute_check};
}

}  // namespace bcsim
