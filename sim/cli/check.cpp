#include <algorithm>
#include <map>

#include <nlohmann/json.hpp>

#include "common/output_file.hpp"
#include "common/text.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"
#include "sim/json/json_file.hpp"
#include "sim/output/check_report.hpp"

namespace bcsim {
namespace {

std::vector<std::string> metric_names(const std::vector<Metric>& metrics) {
  std::vector<std::string> names;
  names.reserve(metrics.size() + 1);
  for (const Metric& metric : metrics) names.push_back(metric.name);
  names.emplace_back(table_metrics);
  return names;
}

// A name stands for the metrics below it too: "fairness" for "fairness.type". No name is all.
std::vector<size_t> metrics_named(const std::vector<Metric>& metrics, const std::string& name) {
  std::vector<size_t> named;
  for (size_t i = 0; i < metrics.size(); ++i) {
    if (name.empty() || (lower_case(metrics[i].name) + ".").starts_with(name + "."))
      named.push_back(i);
  }
  if (named.empty() && name != table_metrics)
    fail("there is no metric '{}'{}", name, suggestion(name, metric_names(metrics)));
  return named;
}

struct GivenTolerance {
  std::string name;
  std::vector<size_t> metrics;
  double amount;
};

GivenTolerance parse_tolerance(const std::vector<Metric>& metrics, std::string_view text) {
  const size_t equals = text.rfind('=');
  const bool named = equals != std::string_view::npos;
  const double amount = parse_share(named ? text.substr(equals + 1) : text);
  if (amount < 0) fail("'{}' must not be negative", text);
  const std::string name = named ? lower_case(trim(text.substr(0, equals))) : "";
  return {name, metrics_named(metrics, name), amount};
}

// A slip such as 5 for 5% would let every change pass.
void refuse_open_gate(const Metric& metric, const Tolerance& tolerance) {
  const double amount = std::max(tolerance.absolute, tolerance.relative);
  if (metric.kind != Metric::Kind::ratio || tolerance.ignored || amount < 1) return;
  fail(
      "--{}: {:g} means {:g}%, which turns off the check of the ratio {}. Give a share below 1, "
      "such as 0.05 or 5%, or use --ignore",
      tolerance.absolute >= 1 ? "absolute" : "relative", amount, 100 * amount, metric.name);
}

std::vector<Tolerance> read_tolerances(const Arguments& arguments,
                                       const std::vector<Metric>& metrics) {
  std::vector<Tolerance> tolerances;
  tolerances.reserve(metrics.size());
  for (const Metric& metric : metrics)
    tolerances.push_back({metric.absolute_tolerance, metric.relative_tolerance});

  std::map<size_t, Tolerance> replaced;
  const auto parse = [&](std::string_view text) { return parse_tolerance(metrics, text); };
  for (const auto& [flag, kind] :
       {std::pair("absolute", &Tolerance::absolute), {"relative", &Tolerance::relative}}) {
    for (const GivenTolerance& given : arguments.parse_list(flag, parse)) {
      for (const size_t i : given.metrics) {
        // Tables move more than the whole does, so the whole's tolerance only ever widens theirs.
        if (given.name == "hit_ratio" && metrics[i].name != given.name) {
          tolerances[i].*kind = std::max(tolerances[i].*kind, given.amount);
        } else {
          replaced[i].*kind = given.amount;
        }
      }
    }
  }
  for (const auto& [i, tolerance] : replaced) tolerances[i] = tolerance;

  const auto named = [&](std::string_view name) {
    return metrics_named(metrics, lower_case(trim(name)));
  };
  for (const std::vector<size_t>& ignored : arguments.parse_list("ignore", named)) {
    for (const size_t i : ignored) tolerances[i].ignored = true;
  }
  for (size_t i = 0; i < metrics.size(); ++i) refuse_open_gate(metrics[i], tolerances[i]);
  return tolerances;
}

std::string parse_run_trait(std::string_view text) {
  std::string trait = lower_case(trim(text));
  if (std::ranges::count(run_traits, trait) == 0)
    fail("'{}' is none of policy, size and release", text);
  return trait;
}

StoredResult read_stored_result(const std::string& path) {
  const Json json = read_json_file(path, result_schema);
  return at_place(path, [&] { return StoredResult(json); });
}

ExitCode execute_check(Arguments& arguments) {
  if (!arguments.has("current")) fail("name two results: bcsim check BASELINE.json CURRENT.json");
  const StoredResult baseline = read_stored_result(arguments.text("baseline"));
  const StoredResult current = read_stored_result(arguments.text("current"));
  const std::vector<std::string> accepted = arguments.parse_list("accept", parse_run_trait);
  const Check check = check_results(
      baseline, current,
      {read_tolerances(arguments, baseline.metrics), {accepted.begin(), accepted.end()}});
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
                 join(metric_names(run_metrics()), ", "),
             Flag::Kind::repeated},
            {"relative", "[METRIC=]SHARE",
             "The same, as a share of the baseline's value, such as 2%", Flag::Kind::repeated},
            {"ignore", "METRICS", "Leave these out", Flag::Kind::repeated},
            {"accept", "TRAITS", "Compare runs even if they differ in these: policy, size, release",
             Flag::Kind::repeated},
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
