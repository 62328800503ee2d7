#include "sim/experiment/experiment.hpp"

#include <algorithm>
#include <set>

namespace bcsim {
namespace {

// Counts the grid without building it, as a few lists can multiply beyond any memory.
void refuse_too_wide_a_sweep(const Experiment& experiment) {
  constexpr uint64_t most_runs = 10'000;
  std::vector<size_t> lengths = {experiment.policies.size(), experiment.sizes.size(),
                                 experiment.l1_sizes.size(), experiment.releases.size()};
  for (const SettingSweep& setting : experiment.settings) lengths.push_back(setting.values.size());
  uint64_t runs = 1;
  for (const size_t length : lengths) {
    runs *= std::max<size_t>(length, 1);
    if (runs > most_runs) {
      fail(
          "the policies, sizes, releases and settings multiply to too many runs: a sweep may have "
          "{}; split it",
          format_count(most_runs));
    }
  }
}

}  // namespace

bool Experiment::has_size_in(CacheSize::Unit unit) const {
  return std::ranges::count(sizes, unit, &CacheSize::unit) +
             std::ranges::count(l1_sizes, unit, &CacheSize::unit) >
         0;
}

bool Experiment::may_have_what_ifs() const {
  return std::ranges::any_of(settings, is_what_if, &SettingSweep::key) ||
         (site_file &&
          std::ranges::any_of(site_file->properties, is_what_if, &Overrides::value_type::first));
}

Experiment merge(const std::vector<Source>& sources) {
  Experiment experiment;
  std::set<std::string> filled;
  for (const Source& source : sources) {
    for (const Given& given : source) {
      if (!filled.contains(given.slot)) (*given.assignment)(experiment);
    }
    for (const Given& given : source) filled.insert(given.slot);
  }

  if (experiment.as_typed.contains("trace") && experiment.as_typed.contains("workload"))
    fail("give a trace or --workload, not both");
  if (experiment.trace.interleave && experiment.trace.paths.size() < 2)
    fail("--interleave merges servers; give a trace for each of two or more");
  if (experiment.trace.paths.empty())
    fail("no trace; name a file, a folder, or - for standard input");
  refuse_too_wide_a_sweep(experiment);
  experiment.measuring.looks_ahead = std::ranges::any_of(
      experiment.policies,
      [](const PolicyInfo* policy) { return policy && policy->about.foresees; });
  return experiment;
}

}  // namespace bcsim
