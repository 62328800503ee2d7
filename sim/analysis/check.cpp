#include "sim/analysis/check.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <set>
#include <tuple>

#include <fmt/core.h>

#include "common/text.hpp"
#include "common/units.hpp"

namespace bcsim {
namespace {

using CacheIdentity = std::tuple<std::string, uint64_t, uint64_t, std::string>;

CacheIdentity cache_identity(const StoredRun& run) {
  return {run.policy, run.capacity, run.l1_capacity, run.release};
}

std::string setting_or_dash(const StoredRun& run, const std::string& key) {
  return run.settings.contains(key) ? run.settings.at(key) : "-";
}

// Only settings that tell the runs of one file apart take part in matching. A change to any other
// is what a check is there to judge.
class RunMatcher {
 public:
  RunMatcher(const StoredResult& baseline, const StoredResult& current) {
    for (const StoredResult* result : {&baseline, &current}) {
      std::map<CacheIdentity, const StoredRun*> firsts;
      for (const StoredRun& run : result->runs) {
        const StoredRun& first = *firsts.emplace(cache_identity(run), &run).first->second;
        std::set<std::string>& keys = varying_[cache_identity(run)];
        keys.merge(differing_keys(first, run));
      }
    }
  }

  static std::set<std::string> differing_keys(const StoredRun& one, const StoredRun& other) {
    std::set<std::string> keys;
    for (const StoredRun* run : {&one, &other}) {
      for (const auto& [key, value] : run->settings) {
        if (setting_or_dash(one, key) != setting_or_dash(other, key)) keys.insert(key);
      }
    }
    return keys;
  }

  // What a run must share with its match: all but the accepted traits.
  using Identity = std::pair<CacheIdentity, std::string>;
  Identity identity(const StoredRun& run, const std::set<std::string>& accepted) const {
    const bool any_size = accepted.contains("size");
    return {{accepted.contains("policy") ? "" : run.policy, any_size ? 0 : run.capacity,
             any_size ? 0 : run.l1_capacity, accepted.contains("release") ? "" : run.release},
            varying_text(run)};
  }

  std::string name(const StoredRun& run) const {
    const std::string settings = varying_text(run);
    return fmt::format(
        "{}{} at {}{}{}", run.policy, run.release.empty() ? "" : " " + run.release,
        run.l1_capacity > 0 ? format_bytes(static_cast<double>(run.l1_capacity)) + " + " : "",
        format_bytes(static_cast<double>(run.capacity)),
        settings.empty() ? "" : " with " + settings);
  }

 private:
  std::string varying_text(const StoredRun& run) const {
    std::vector<std::string> assignments;
    for (const std::string& key : varying_.at(cache_identity(run)))
      assignments.push_back(fmt::format("{}={}", key, setting_or_dash(run, key)));
    return join(assignments, " ");
  }

  std::map<CacheIdentity, std::set<std::string>> varying_;
};

// For each of the baseline's runs, its match or null. Equal runs are paired first, then those that
// differ in accepted traits. Runs that nothing tells apart are paired in order.
std::vector<const StoredRun*> match_runs(const RunMatcher& matcher, const StoredResult& baseline,
                                         const StoredResult& current,
                                         const std::set<std::string>& accepted) {
  std::vector<const StoredRun*> matches(baseline.runs.size());
  std::set<const StoredRun*> taken;
  for (const std::set<std::string>& may_differ : {std::set<std::string>(), accepted}) {
    std::map<RunMatcher::Identity, std::deque<const StoredRun*>> waiting;
    for (const StoredRun& run : current.runs) {
      if (!taken.contains(&run)) waiting[matcher.identity(run, may_differ)].push_back(&run);
    }
    for (size_t i = 0; i < matches.size(); ++i) {
      auto& candidates = waiting[matcher.identity(baseline.runs[i], may_differ)];
      if (matches[i] != nullptr || candidates.empty()) continue;
      taken.insert(matches[i] = candidates.front());
      candidates.pop_front();
    }
  }
  return matches;
}

std::vector<std::string> differing_traits(const StoredRun& one, const StoredRun& other) {
  std::vector<std::string> traits;
  if (one.policy != other.policy) traits.emplace_back("policy");
  if (one.capacity != other.capacity || one.l1_capacity != other.l1_capacity)
    traits.emplace_back("size");
  if (one.release != other.release) traits.emplace_back("release");
  return traits;
}

MetricChange judge_change(const Metric& metric, const Tolerance& tolerance, double baseline,
                          std::optional<double> current) {
  // So that a change of exactly the tolerance passes, however its digits were rounded.
  constexpr double rounding = 1e-12;
  using Verdict = MetricChange::Verdict;
  const double allowed = std::max(tolerance.absolute, tolerance.relative * std::abs(baseline));
  if (!current) return {metric, baseline, current, allowed, Verdict::vanished};
  const double gain = metric.higher_is_better ? *current - baseline : baseline - *current;
  const Verdict beyond = gain > 0 ? Verdict::better : Verdict::worse;
  return {metric, baseline, current, allowed,
          std::abs(gain) <= allowed + rounding ? Verdict::within : beyond};
}

std::optional<double> metric_value(const StoredRun& run, const Metric& metric) {
  return run.metrics.contains(metric.name) ? run.metrics.at(metric.name) : std::nullopt;
}

void compare_runs(const StoredRun& baseline, const StoredRun& current,
                  const std::vector<Metric>& metrics, const CheckRules& rules, RunCheck& check) {
  for (const std::string& key : RunMatcher::differing_keys(baseline, current)) {
    check.changed_settings.push_back(fmt::format(
        "{}: {} -> {}", key, setting_or_dash(baseline, key), setting_or_dash(current, key)));
  }
  if (baseline.reads != current.reads) {
    check.faults.push_back(fmt::format("measured over {} reads, not {}; use the same --warmup",
                                       format_count(current.reads), format_count(baseline.reads)));
    return;
  }
  std::vector<std::string> lacking;
  for (size_t i = 0; i < metrics.size(); ++i) {
    const Metric& metric = metrics[i];
    if (rules.tolerances[i].ignored || !baseline.metrics.contains(metric.name)) continue;
    if (metric.required && !current.metrics.contains(metric.name)) {
      lacking.push_back(metric.name);
    } else if (const std::optional<double> before = metric_value(baseline, metric)) {
      check.metrics.push_back(
          judge_change(metric, rules.tolerances[i], *before, metric_value(current, metric)));
    }
  }
  if (!lacking.empty()) {
    check.faults.push_back(fmt::format(
        "lacks {}; make both results with the same command, or use --ignore", join(lacking, ", ")));
  }
}

}  // namespace

bool RunCheck::passed() const {
  return faults.empty() &&
         std::ranges::count(metrics, MetricChange::Verdict::worse, &MetricChange::verdict) == 0;
}

bool Check::passed() const {
  return trace_fault.empty() && std::ranges::all_of(runs, &RunCheck::passed);
}

Check check_results(const StoredResult& baseline, const StoredResult& current,
                    const CheckRules& rules) {
  if (baseline.fingerprint != current.fingerprint) {
    return {fmt::format(
        "the results are of different traces: the baseline's has {} reads and fingerprint {}, the "
        "current one's {} and {}. Replay the same trace, or remake the baseline. For captures from "
        "before and after a change, use `bcsim verify`",
        format_count(baseline.trace_reads), baseline.fingerprint, format_count(current.trace_reads),
        current.fingerprint)};
  }
  const RunMatcher matcher(baseline, current);
  const std::vector<const StoredRun*> matches =
      match_runs(matcher, baseline, current, rules.accepted);
  Check check;
  for (size_t i = 0; i < matches.size(); ++i) {
    const StoredRun& run = baseline.runs[i];
    RunCheck& compared = check.runs.emplace_back(RunCheck{matcher.name(run)});
    const StoredRun* match = matches[i];
    if (match == nullptr) {
      compared.faults.emplace_back("is missing from the current result");
      if (baseline.runs.size() > 1 || current.runs.size() > 1) continue;
      // With one run a side it is plain what to compare, though the check still fails.
      match = &current.runs.front();
      compared.faults.back() +=
          fmt::format(". To accept the other run in its place, add --accept {}",
                      join(differing_traits(run, *match), ","));
    }
    if (cache_identity(run) != cache_identity(*match))
      compared.compared_with = matcher.name(*match);
    compare_runs(run, *match, baseline.metrics, rules, compared);
  }
  const std::set<const StoredRun*> matched(matches.begin(), matches.end());
  for (const StoredRun& run : current.runs) {
    if (!matched.contains(&run)) check.new_runs.push_back(matcher.name(run));
  }
  return check;
}

}  // namespace bcsim
