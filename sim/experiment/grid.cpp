#include "sim/experiment/grid.hpp"

#include <algorithm>

#include "common/text.hpp"
#include "sim/server/site_keys.hpp"
#include "sim/server/site_settings.hpp"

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

std::vector<std::string> ignored_inputs(const Experiment& experiment, const Overrides& site,
                                        const TraceSummary& trace) {
  std::vector<std::string> warnings;
  const auto names_the_flag = [](const std::string& text) {
    return text.find("--block-size") != std::string::npos;
  };
  if (experiment.as_typed.contains("block-size") &&
      !experiment.has_size_in(CacheSize::Unit::blocks) &&
      std::ranges::none_of(trace.assumptions, names_the_flag))
    warnings.emplace_back("--block-size has no effect on blocks that have a size in the trace");
  const auto tiering = site.find(site_key::data_tiering);
  if (tiering != site.end() && lower_case(trim(tiering->second)) == "true") {
    warnings.push_back(
        fmt::format("{} is not modelled: the server keeps cold files out of BucketCache, and this "
                    "replay does not",
                    site_key::data_tiering));
  }
  return warnings;
}

}  // namespace

uint64_t whole_footprint(const TraceSummary& trace) {
  return static_cast<uint64_t>(static_cast<long double>(trace.footprint_bytes) / trace.sample_rate);
}

Grid::Grid(const Experiment& experiment, const TraceSummary& trace, const PolicyInfo* usual_policy)
    : experiment_(experiment),
      start_(experiment, trace.setup),
      conditions_(Conditions::of(trace, experiment.measuring.timed)),
      policies_(experiment.policies),
      input_warnings_(ignored_inputs(experiment, start_.properties, trace)) {
  for (const CacheSize& size : experiment.sizes)
    capacities_.push_back(size.resolve(experiment.trace.block_size, whole_footprint(trace)));
  for (const CacheSize& size : experiment.l1_sizes)
    l1_capacities_.push_back(size.resolve(experiment.trace.block_size, whole_footprint(trace)));

  const std::optional<Server>& server = start_.server;
  if (policies_.empty() && (server || usual_policy))
    policies_ = {server ? server->policy : usual_policy};
  if (!server) return;
  // In any other trace the effect of these keys is fixed.
  if (trace.setup || experiment.trace.generate_with_files) {
    SiteValues values(start_.properties, {}, server->release);
    site_what_ifs_ =
        at_place(start_.name, [&] { return bcsim::site_what_ifs(values, trace.setup); });
  }
  if (l1_capacities_.empty() && has_two_tiers()) l1_capacities_ = {server->first.bytes};
  const bool is_single = server->layout == Server::Layout::heap_only && !has_two_tiers();
  const uint64_t capacity = is_single ? server->first.bytes : server->second.bytes;
  if (capacities_.empty() && capacity > 0) capacities_ = {capacity};
}

std::optional<WhatIfNeeds> Grid::what_if_needs() const {
  std::optional<WhatIfNeeds> needs;
  const auto add = [&](const Overrides& given) {
    const WhatIfs what_ifs = WhatIfs::read(given);
    if (!what_ifs.empty()) needs = needs.value_or(WhatIfNeeds()) | what_ifs.needs();
  };
  add(site_what_ifs_);
  for (const SettingSweep& setting : experiment_.settings) {
    for (const std::string& value : setting.values) add({{setting.key, value}});
  }
  return needs;
}

bool Grid::has_two_tiers() const {
  return std::ranges::any_of(
      policies_, [](const PolicyInfo* policy) { return policy && policy->about.tiers > 1; });
}

std::vector<RunSpec> Grid::variants_of(const PolicyInfo* policy) const {
  // The bound must cover the chosen caches' first tiers too.
  const bool has_l1 = policy ? policy->about.tiers > 1 : has_two_tiers();
  if (policy && has_l1 && l1_capacities_.empty())
    fail("{} has two tiers: --size is the second; give the first with --l1-size",
         policy->about.name);
  const std::vector<Release> releases =
      start_.releases_of(policy ? *policy : PolicyInfo{bound_about, nullptr});

  std::vector<RunSpec> variants;
  for (const uint64_t l1_capacity : has_l1 ? l1_capacities_ : std::vector<uint64_t>{0}) {
    for (const Release release : releases) {
      for (Overrides& overrides : setting_combinations(experiment_.settings)) {
        if (const auto site = start_.settings.find({policy, release});
            site != start_.settings.end())
          overrides.insert(site->second.begin(), site->second.end());
        overrides.insert(site_what_ifs_.begin(), site_what_ifs_.end());
        if (conditions_.timed) overrides.insert(start_.measured.begin(), start_.measured.end());
        variants.push_back({policy, 0, l1_capacity, release, std::move(overrides)});
      }
    }
  }
  return variants;
}

// The key of the size is blamed only if a far larger cache would be accepted.
Run Grid::resolve_or_blame_the_file(const RunSpec& spec, Conditions conditions) const {
  const Expected<Run> run = resolve(spec, conditions);
  const bool is_sized_by_file =
      start_.server && experiment_.sizes.empty() && experiment_.l1_sizes.empty();
  if (run || !is_sized_by_file) return *run;
  RunSpec larger = spec;
  larger.capacity = 1024 * gib;
  if (!resolve(larger, conditions)) fail("{}: {}", start_.name, run.refusal());
  const Server& server = *start_.server;
  const bool is_single = server.layout == Server::Layout::heap_only;
  fail("{}: {}: {}", start_.name, (is_single ? server.first : server.second).key, run.refusal());
}

void Grid::require_declared(const SettingSweep& setting, const std::vector<Run>& runs) const {
  const std::string& key = setting.key;
  if (std::ranges::any_of(runs, [&](const Run& run) { return run.setting(key) != nullptr; }))
    return;
  if (start_.consulted_keys.contains(key)) {
    if (setting.values.size() == 1) return;
    fail("{} takes one value here; compare several as cases of a --config", key);
  }
  if (const Expected<Run> timed = resolve(runs.front(), {.timed = true});
      timed && timed->setting(key))
    fail("{} applies only with --timed", key);

  std::vector<std::string> declared;
  for (const Run& run : runs) {
    for (const Settings::Resolved& resolved : run.settings)
      declared.emplace_back(resolved.setting.key);
  }
  for (const auto& [what_if, usual] : usual_server_what_ifs()) declared.push_back(what_if);
  fail("no chosen policy has the setting '{}'{} `bcsim policies` lists the settings of each", key,
       suggestion(key, declared));
}

std::vector<Run> Grid::runs() const { return runs_at(capacities_, conditions_); }

std::vector<Run> Grid::unshrunk_runs(const std::vector<uint64_t>& capacities) const {
  return runs_at(capacities, {conditions_.timed});
}

std::vector<Run> Grid::runs_at(const std::vector<uint64_t>& capacities,
                               Conditions conditions) const {
  if (policies_.empty()) fail("no policy to run; give --policy, such as lru-block,slab,bucket");
  if (capacities.empty()) fail("no cache size; give --size, such as 64MiB,1GiB or 10%");
  std::vector<Run> runs;
  for (const PolicyInfo* policy : policies_) {
    std::vector<RunSpec> variants = variants_of(policy);
    for (const uint64_t capacity : capacities) {
      // A policy is not run again for a release or a setting that means nothing to it.
      std::set<std::string> seen;
      for (RunSpec& spec : variants) {
        spec.capacity = capacity;
        Run run = resolve_or_blame_the_file(spec, conditions);
        if (seen.insert(run.variant()).second) runs.push_back(std::move(run));
      }
    }
  }
  for (const SettingSweep& setting : experiment_.settings) require_declared(setting, runs);
  return runs;
}

bool Grid::is_the_servers_own() const {
  return start_.server && experiment_.policies.empty() && experiment_.sizes.empty() &&
         experiment_.l1_sizes.empty() && experiment_.settings.empty() &&
         experiment_.releases.size() < 2;
}

std::vector<std::string> Grid::warnings() const {
  std::vector<std::string> warnings = input_warnings_;
  if (!experiment_.l1_sizes.empty() && !has_two_tiers())
    warnings.emplace_back("--l1-size has no effect, as no chosen policy has two tiers");
  if (experiment_.heap && !start_.server)
    warnings.emplace_back("--heap has no effect without --hbase-site");
  return warnings;
}

}  // namespace bcsim
