#include "sim/trials/replays.hpp"

#include "sim/evaluator/sampler.hpp"

namespace bcsim::trials {
namespace {

constexpr uint64_t least_reads_to_sample = 2'000'000;
// With this many, an estimate of the misses is within about one part in a hundred.
constexpr double least_sampled_blocks = 20'000;
// A larger sample saves too little to repay the pass that draws it.
constexpr double highest_rate = 0.125;
// Outcomes are kept for a search that asks again, until they hold this many tables, or 20 MB.
constexpr size_t most_kept_tables = 200'000;

// A workload writes all its files, so it has the blocks of any prefetch at no cost.
WhatIfNeeds prepared_needs(Study& study, const std::optional<WhatIfNeeds>& more) {
  if (std::ranges::count(study.experiment.policies, nullptr) > 0)
    fail("{} is a bound, and no cache to deploy; see it with `bcsim curve`", bound_about.name);
  WhatIfNeeds needs = study.grid.what_if_needs().value_or(WhatIfNeeds());
  if (!more) return needs;
  needs = needs | *more;
  if (study.experiment.trace.generate) needs.prefetched = {""};
  study.evaluator.recorded(needs);
  return needs;
}

Census take_census(Study& study) {
  study.evaluator.expect_many_passes();
  CensusTaker taker;
  study.evaluator.first_pass(
      [&](const Batch& batch, const Catalog& /*catalog*/) { taker.feed(batch); });
  Census census = taker.finish(study.evaluator.summary());
  census.covers_every_hour |= bool{study.experiment.trace.generate};
  return census;
}

std::string key_of_run(const Run& run) {
  std::string key = cache_identity(run);
  for (const Settings::Resolved& what_if : run.what_ifs.settings)
    key += fmt::format("\n{}={}", what_if.setting.key, what_if.text);
  return key;
}

}  // namespace

// Storage and the writer queues of a timed run do not shrink with a sample.
Replays::Replays(Study& study, const std::optional<WhatIfNeeds>& needs)
    : study_(study), needs_(prepared_needs(study, needs)), census_(take_census(study)) {
  views_.try_emplace(needs_.prefetched, study.evaluator);
  if (trace().reads < least_reads_to_sample || study.experiment.measuring.timed) return;
  for (double rate = highest_rate;
       rate * static_cast<double>(trace().blocks) >= least_sampled_blocks; rate /= 2)
    least_rate_ = rate;
}

Expected<Run> Replays::run_of(const ServerConfig& config) const {
  return bcsim::run_of(config, configs_.what_ifs_of(config), census_.sample_rate);
}

double Replays::least_sample(const ServerConfig& config) const {
  if (!are_slow()) return 1;
  const Expected<Run> run = run_of(config);
  const double typical_size = study_.evaluator.first_pass().popularity.typical_size();
  for (double rate = least_rate_; run && rate <= highest_rate; rate *= 2) {
    const Expected<Run> shrunk = resolve(*run, {.sample_rate = rate * census_.sample_rate});
    if (shrunk && Sampler::flaw(*shrunk, typical_size).empty()) return rate;
  }
  return 1;
}

std::set<std::string> Replays::prefetched_by(const Run& run) const {
  return (needs_ | run.what_ifs.needs()).prefetched;
}

TraceView& Replays::view_of(const std::set<std::string>& prefetched) {
  if (!views_.contains(prefetched)) {
    const WhatIfNeeds needs = needs_ | WhatIfNeeds{.files = true, .prefetched = prefetched};
    views_.try_emplace(prefetched, evaluators_.emplace_back(study_.evaluator, needs));
  }
  return views_.at(prefetched);
}

// A what-if that the trace cannot tell fails its whole pass, so the runs then go one by one.
void Replays::replay(const std::vector<Run>& runs, const Trial& trial, TraceView& view) {
  const auto results =
      Expected<std::vector<Expected<RunResult>>>::from([&] { return view.replay(runs, trial); });
  for (size_t i = 0; i < runs.size(); ++i) {
    if (!results && runs.size() > 1) {
      replay({runs[i]}, trial, view);
      continue;
    }
    const Key key(key_of_run(runs[i]), trial);
    known_.emplace(key, Expected<Outcome>::from([&] {
                     const RunResult& result = *(*results)[i];
                     if (trial == Trial{.is_final = true}) finals_.emplace(key.first, result);
                     Outcome outcome = Outcome::of(result);
                     outcome.cache = cache_identity(runs[i]);
                     return outcome;
                   }));
  }
}

std::vector<Expected<Outcome>> Replays::run(std::span<const ServerConfig> configs,
                                            const Trial& trial) {
  if (known_.size() * census_.families.size() > most_kept_tables)
    std::erase_if(known_, [](const auto& known) { return !known.first.second.is_final; });
  std::vector<Expected<Key>> keys;
  std::set<Key> waiting;
  std::map<std::set<std::string>, std::vector<Run>> by_view;
  WhatIfNeeds all_prefetches;
  std::vector<Run> prefetching;
  for (const ServerConfig& config : configs) {
    const Expected<Run> run = run_of(config);
    keys.push_back(Expected<Key>::from([&] { return Key(key_of_run(*run), trial); }));
    if (!run || known_.contains(*keys.back()) || !waiting.insert(*keys.back()).second) continue;
    const std::set<std::string> prefetched = prefetched_by(*run);
    if (trial.is_final || prefetched == needs_.prefetched) {
      by_view[prefetched].push_back(*run);
    } else {
      all_prefetches = all_prefetches | WhatIfNeeds{.prefetched = prefetched};
      prefetching.push_back(*run);
    }
  }
  if (!prefetching.empty()) by_view[all_prefetches.prefetched] = std::move(prefetching);
  for (const auto& [prefetched, runs] : by_view) replay(runs, trial, view_of(prefetched));

  std::vector<Expected<Outcome>> outcomes;
  outcomes.reserve(keys.size());
  for (const Expected<Key>& key : keys)
    outcomes.push_back(key ? known_.at(*key) : Expected<Outcome>::refused(key.refusal()));
  return outcomes;
}

Results Replays::results_of(const ServerConfig& config) {
  *run({&config, 1}, {.is_final = true}).front();
  const Expected<Run> run = run_of(config);
  return {.trace = trace(),
          .runs = {finals_.at(key_of_run(*run))},
          .live_signs = view_of(prefetched_by(*run)).live_signs()};
}

std::vector<Expected<Outcome>> ServerTrials::run(std::span<const ConfigChange> changes,
                                                 const Trial& trial) {
  std::vector<ServerConfig> configs;
  configs.reserve(changes.size());
  for (const ConfigChange& change : changes) configs.push_back(change.applied_to(today_));
  return replays_.run(configs, trial);
}

}  // namespace bcsim::trials
