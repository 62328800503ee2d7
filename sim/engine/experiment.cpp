#include "sim/engine/experiment.hpp"

#include <algorithm>
#include <set>

#include "common/error.hpp"
#include "common/text.hpp"
#include "sim/analysis/pfoo.hpp"
#include "sim/engine/passes.hpp"
#include "sim/engine/survey.hpp"

namespace bcsim {
namespace {

std::vector<Overrides> setting_combinations(const std::vector<SettingSweep>& sweeps) {
  std::vector<Overrides> combinations(1);
  for (const SettingSweep& setting : sweeps) {
    for (const Overrides& partial : std::exchange(combinations, {})) {
      for (const std::string& value : setting.values)
        combinations.emplace_back(partial)[setting.key] = value;
    }
  }
  return combinations;
}

bool any_chosen(const Experiment& experiment, bool (*test)(const About&)) {
  return std::ranges::any_of(experiment.policies, [&](const std::string& name) {
    return test(find_policy_or_bound(name).about);
  });
}

class RunPlanner {
 public:
  RunPlanner(const Experiment& experiment, uint64_t footprint_bytes)
      : experiment_(experiment),
        footprint_bytes_(footprint_bytes),
        combinations_(setting_combinations(experiment.settings)) {}

  void add(const PolicyInfo& policy, const CacheSize& size) {
    if (policy.about.tiers > 1 && experiment_.l1_sizes.empty()) {
      fail("{} has two tiers: --size is the second; give the first with --l1-size",
           policy.about.name);
    }
    std::vector<std::optional<Release>> releases(experiment_.releases.begin(),
                                                 experiment_.releases.end());
    if (releases.empty()) releases.emplace_back();
    // The bound must cover the chosen caches' first tiers too.
    const bool has_l1 = policy.about.tiers > 1 ||
                        (&policy == &pfoo_policy && any_chosen(experiment_, [](const About& about) {
                          return about.tiers > 1;
                        }));
    const std::vector<CacheSize> l1_sizes =
        has_l1 ? experiment_.l1_sizes : std::vector<CacheSize>(1);

    // A policy is not run again for a release or a setting that means nothing to it.
    std::set<std::string> seen;
    for (const CacheSize& l1_size : l1_sizes) {
      for (const std::optional<Release>& release : releases) {
        for (const Overrides& overrides : combinations_) {
          RunSpec run{&policy, bytes_of(size), bytes_of(l1_size), policy.release_for(release),
                      overrides};
          const auto site = experiment_.site_settings.find({&policy, run.release});
          if (site != experiment_.site_settings.end())
            run.overrides.insert(site->second.begin(), site->second.end());
          if (seen.insert(identity_of(run)).second) runs_.push_back(run);
        }
      }
    }
  }

  std::vector<RunSpec> finish() const {
    for (const SettingSweep& setting : experiment_.settings) {
      if (!declared_.contains(setting.key)) refuse_key(setting.key);
    }
    return runs_;
  }

 private:
  uint64_t bytes_of(const CacheSize& size) const {
    return size.resolve(experiment_.trace.block_size, footprint_bytes_);
  }

  std::string identity_of(const RunSpec& run) {
    std::string identity =
        fmt::format("{} {}", run.l1_capacity, run.policy->about.releases ? run.release.name() : "");
    const Settings settings = run.policy == &pfoo_policy
                                  ? pfoo_settings(run, experiment_.replay.timed)
                                  : resolve_settings(run, experiment_.replay.timed);
    for (const Settings::Resolved& resolved : settings.resolved()) {
      identity += "\n" + resolved.text;
      declared_.emplace(resolved.setting.key);
      if (!resolved.setting.old_key.empty()) declared_.emplace(resolved.setting.old_key);
    }
    return identity;
  }

  [[noreturn]] void refuse_key(const std::string& key) const {
    if (!experiment_.replay.timed && runs_.front().policy != &pfoo_policy &&
        resolve_settings(runs_.front(), true).declares(key))
      fail("{} applies only with --timed", key);
    fail("no chosen policy has the setting '{}'{} `bcsim policies` lists the settings of each", key,
         declared_.empty() ? "." : suggestion(key, {declared_.begin(), declared_.end()}));
  }

  const Experiment& experiment_;
  const uint64_t footprint_bytes_;
  const std::vector<Overrides> combinations_;
  std::set<std::string> declared_;
  std::vector<RunSpec> runs_;
};

}  // namespace

bool Experiment::needs_survey() const {
  const auto in_percent = [](const CacheSize& size) {
    return size.unit == CacheSize::Unit::percent;
  };
  return needs_foresight() || warmup_share || std::ranges::any_of(sizes, in_percent) ||
         std::ranges::any_of(l1_sizes, in_percent);
}

bool Experiment::needs_foresight() const {
  return any_chosen(*this, [](const About& about) { return about.foresees; });
}

const PolicyInfo& find_policy_or_bound(std::string_view name) {
  return lower_case(name) == pfoo_policy.about.name ? pfoo_policy : find_policy(name);
}

std::vector<RunSpec> plan_runs(const Experiment& experiment, uint64_t footprint_bytes) {
  if (experiment.policies.empty())
    fail("no policy to run; give --policy, such as lru-block,slab,bucket");
  if (experiment.sizes.empty()) fail("no cache size; give --size, such as 64MiB,1GiB or 10%");
  RunPlanner planner(experiment, footprint_bytes);
  for (const std::string& name : experiment.policies) {
    for (const CacheSize& size : experiment.sizes) planner.add(find_policy_or_bound(name), size);
  }
  return planner.finish();
}

Results run_experiment(const Experiment& experiment, const ProgressListener& progress) {
  std::optional<Survey> survey;
  if (experiment.needs_survey()) survey.emplace(experiment);
  const std::vector<RunSpec> runs = plan_runs(experiment, survey ? survey->footprint_bytes() : 0);
  Results results =
      replay_in_passes(survey ? survey->trace() : experiment.trace, runs,
                       experiment.runs_per_pass.value_or(runs.size()),
                       survey ? survey->replay_options() : experiment.replay, progress);
  if (survey) survey->confirm(results.trace);
  if (!experiment.l1_sizes.empty() &&
      std::ranges::all_of(runs, [](const RunSpec& run) { return run.l1_capacity == 0; })) {
    results.warnings.emplace_back("--l1-size has no effect, as no chosen policy has two tiers");
  }
  if (experiment.heap && !experiment.memstore_share)
    results.warnings.emplace_back("--heap has no effect without --hbase-site");
  return results;
}

}  // namespace bcsim
