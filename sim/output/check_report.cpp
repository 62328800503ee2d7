#include "sim/output/check_report.hpp"

#include <algorithm>
#include <array>
#include <sstream>

#include <fmt/core.h>
#include <pugixml.hpp>

#include "common/text.hpp"
#include "sim/output/json_fields.hpp"
#include "sim/output/text_table.hpp"

namespace bcsim {
namespace {

using Verdict = MetricChange::Verdict;

const TextTable::Row change_columns = {"metric", "baseline", "current",
                                       "change", "allowed",  "verdict"};

std::string verdict_name(Verdict verdict) {
  return std::array{"within", "better", "worse", "vanished"}.at(static_cast<size_t>(verdict));
}

std::vector<TextTable::Row> change_rows(const RunCheck& run) {
  std::vector<TextTable::Row> rows;
  for (const MetricChange& change : run.metrics) {
    if (change.current == change.baseline) continue;
    const int digits = change.metric.kind == Metric::Kind::count ? 0 : 5;
    const auto cell = [&](double value) { return fmt::format("{:.{}f}", value, digits); };
    rows.push_back(
        {terminal_safe(change.metric.name), cell(change.baseline),
         change.current ? cell(*change.current) : "none",
         change.current ? fmt::format("{:+.{}f}", *change.current - change.baseline, digits) : "",
         cell(change.allowed),
         change.verdict == Verdict::worse ? "WORSE" : verdict_name(change.verdict)});
  }
  return rows;
}

std::vector<std::string> run_remarks(const RunCheck& run) {
  std::vector<std::string> remarks;
  for (const std::string& fault : run.faults) remarks.push_back("This run " + fault);
  if (!run.compared_with.empty()) remarks.push_back("Compared with " + run.compared_with);
  for (const std::string& setting : run.changed_settings) remarks.push_back("Changed " + setting);
  return remarks;
}

// Empty if nothing changed.
std::string run_diff(const RunCheck& run) {
  std::string text;
  for (const std::string& remark : run_remarks(run)) text += wrapped(terminal_safe(remark), 2);
  TextTable table(change_columns);
  for (const TextTable::Row& row : change_rows(run)) table.add(row);
  return table.empty() ? text : text + table.text();
}

std::string run_heading(const RunCheck& run) {
  return (run.passed() ? "Passed: " : "FAILED: ") + run.name;
}

std::string check_headline(const Check& check) {
  if (!check.trace_fault.empty()) return "FAILED: " + check.trace_fault;
  const auto passed = static_cast<size_t>(std::ranges::count_if(check.runs, &RunCheck::passed));
  const char* const runs = check.runs.size() == 1 ? "run" : "runs";
  return check.passed() ? fmt::format("Passed: no regression in {} {}", passed, runs)
                        : fmt::format("FAILED: {} of {} {}", check.runs.size() - passed,
                                      check.runs.size(), runs);
}

std::string new_runs_remark(const Check& check) {
  return "Not in the baseline: " + join(check.new_runs, "; ");
}

std::string markdown_escaped(const std::string& text) {
  std::string escaped;
  for (const char letter : terminal_safe(text)) {
    if (std::string_view("\\`*_[]<>|&#~!").find(letter) != std::string_view::npos) escaped += '\\';
    escaped += letter;
  }
  return escaped;
}

}  // namespace

std::string check_text(const Check& check) {
  std::string text;
  for (const RunCheck& run : check.runs) {
    if (const std::string diff = run_diff(run); !diff.empty())
      text += fmt::format("{}{}\n", wrapped(terminal_safe(run_heading(run)), 0), diff);
  }
  if (!check.new_runs.empty()) text += wrapped(terminal_safe(new_runs_remark(check)), 0);
  return text + wrapped(terminal_safe(check_headline(check)), 0);
}

std::string check_markdown(const Check& check) {
  std::string text =
      fmt::format("## bcsim check\n\n**{}**\n", markdown_escaped(check_headline(check)));
  for (const RunCheck& run : check.runs) {
    if (run_diff(run).empty()) continue;
    text += fmt::format("\n### {}\n", markdown_escaped(run_heading(run)));
    for (const std::string& remark : run_remarks(run))
      text += fmt::format("\n{}\n", markdown_escaped(remark));
    std::vector<TextTable::Row> rows = change_rows(run);
    if (!rows.empty())
      text += fmt::format("\n| {} |\n|---|--:|--:|--:|--:|---|\n", join(change_columns, " | "));
    for (TextTable::Row& row : rows) {
      if (row[0].starts_with(table_metrics)) row[0] = markdown_escaped(row[0]);
      text += fmt::format("| {} |\n", join(row, " | "));
    }
  }
  if (!check.new_runs.empty())
    text += fmt::format("\n{}\n", markdown_escaped(new_runs_remark(check)));
  return text;
}

std::string check_junit(const Check& check) {
  pugi::xml_document document;
  pugi::xml_node suite = document.append_child("testsuites").append_child("testsuite");
  suite.append_attribute("name") = "bcsim check";
  suite.append_attribute("tests") = 1 + check.runs.size();
  pugi::xml_attribute failures = suite.append_attribute("failures") = 0;
  const auto add_case = [&](const std::string& name, const std::string& failure,
                            const std::string& diff) {
    pugi::xml_node test = suite.append_child("testcase");
    test.append_attribute("classname") = "bcsim";
    test.append_attribute("name") = terminal_safe(name).c_str();
    if (failure.empty()) return;
    failures = failures.as_int() + 1;
    pugi::xml_node node = test.append_child("failure");
    node.append_attribute("message") = terminal_safe(failure).c_str();
    node.text() = diff.c_str();
  };
  add_case("same trace", check.trace_fault, "");
  for (const RunCheck& run : check.runs) {
    std::vector<std::string> failure = run.faults;
    for (const MetricChange& change : run.metrics) {
      if (change.verdict == Verdict::worse) failure.push_back(change.metric.name + " is worse");
    }
    add_case(run.name, join(failure, "; "), run_diff(run));
  }
  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

Json check_json(const Check& check) {
  Json runs = Json::array();
  for (const RunCheck& run : check.runs) {
    Json metrics = Json::object();
    for (const MetricChange& change : run.metrics) {
      metrics[change.metric.name] = fields({{"baseline", change.baseline},
                                            {"current", or_null(change.current)},
                                            {"allowed", change.allowed},
                                            {"verdict", verdict_name(change.verdict)}});
    }
    runs.push_back(
        fields({{"name", run.name},
                {"passed", run.passed()},
                {"faults", run.faults},
                {"changed_settings", run.changed_settings},
                {"compared_with", run.compared_with.empty() ? Json() : Json(run.compared_with)},
                {"metrics", std::move(metrics)}}));
  }
  return fields({{"schema", result_schema},
                 {"passed", check.passed()},
                 {"same_trace", check.trace_fault.empty()},
                 {"checks", std::move(runs)},
                 {"new_runs", check.new_runs}});
}

}  // namespace bcsim
