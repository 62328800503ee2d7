#include "sim/analysis/check.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

#include <fmt/core.h>

#include "common/text.hpp"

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

  using Identity = std::pair<CacheIdentity, std::string>;
  Identity identity(const StoredRun& run) const { return {cache_identity(run), varying_text(run)}; }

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

MetricChange judge_change(const Metric& metric, const Tolerance& tolerance, double baseline,
                          double current) {
  // So that a change of exactly the tolerance passes, however its digits were rounded.
  constexpr double rounding = 1e-12;
  using Verdict = MetricChange::Verdict;
  const double allowed = std::max(tolerance.absolute, tolerance.relative * std::abs(baseline));
  const double gain = metric.higher_is_better ? current - baseline : baseline - current;
  const Verdict beyond = gain > 0 ? Verdict::better : Verdict::worse;
  return {&metric, baseline, current, allowed,
          std::abs(gain) <= allowed + rounding ? Verdict::within : beyond};
}

void compare_runs(const StoredRun& baseline, const StoredRun& current, const Tolerances& tolerances,
                  RunCheck& check) {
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
  for (size_t i = 0; i < tolerances.size(); ++i) {
    const Metric& metric = checked_metrics()[i];
    if (tolerances[i].ignored || !baseline.metrics.contains(metric.name)) continue;
    if (!current.metrics.contains(metric.name)) {
      lacking.push_back(metric.name);
      continue;
    }
    // Fairness has no value where fewer than two groups lost blocks.
    const std::optional<double> before = baseline.metrics.at(metric.name);
    const std::optional<double> after = current.metrics.at(metric.name);
    if (before && after)
      check.metrics.push_back(judge_change(metric, tolerances[i], *before, *after));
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
                    const Tolerances& tolerances) {
  if (baseline.fingerprint != current.fingerprint) {
    return {fmt::format(
        "the results are of different traces: the baseline's has {} reads and fingerprint {}, the "
        "current one's {} and {}. Replay the same trace, or remake the baseline",
        format_count(baseline.trace_reads), baseline.fingerprint, format_count(current.trace_reads),
        current.fingerprint)};
  }
  const RunMatcher matcher(baseline, current);
  std::map<RunMatcher::Identity, std::vector<const StoredRun*>> candidates;
  for (const StoredRun& run : current.runs) candidates[matcher.identity(run)].push_back(&run);

  // Runs that nothing tells apart are paired in order.
  std::map<RunMatcher::Identity, size_t> taken;
  Check check;
  for (const StoredRun& run : baseline.runs) {
    RunCheck& compared = check.runs.emplace_back(RunCheck{matcher.name(run)});
    const RunMatcher::Identity identity = matcher.identity(run);
    if (const size_t next = taken[identity]++; next < candidates[identity].size()) {
      compare_runs(run, *candidates[identity][next], tolerances, compared);
    } else {
      compared.faults.emplace_back("is missing from the current result");
    }
  }
  for (const auto& [identity, runs] : candidates) {
    for (size_t i = taken[identity]; i < runs.size(); ++i)
      check.new_runs.push_back(matcher.name(*runs[i]));
  }
  return check;
}

}  // namespace bcsim
