#include "sim/trials/replayer.hpp"

#include "sim/evaluator/run_warnings.hpp"
#include "sim/experiment/server_warnings.hpp"

namespace bcsim::trials {
namespace {

// A workload writes all its files, so it has the blocks of any prefetch at no cost.
WhatIfNeeds prepared_needs(Study& study, const std::optional<WhatIfNeeds>& more) {
  if (std::ranges::count(study.experiment.policies, nullptr) > 0)
    fail("{} is a bound, and no cache to deploy; see it with `bcsim curve`", bound_about.name);
  if (study.experiment.measuring.starts_cold)
    fail("--start cold is for run and curve; each change that needs a restart states its cost");
  WhatIfNeeds needs = study.grid.what_if_needs().value_or(WhatIfNeeds());
  if (!more) return needs;
  needs = needs | *more;
  if (study.experiment.trace.generate) needs.prefetched = {""};
  study.evaluator.recorded(needs);
  return needs;
}

// Without a bandwidth, the latency is a mean that holds only for blocks of today's sizes.
std::optional<double> storage_time(const Outcome& outcome, const Run& run,
                                   const TraceSummary& trace) {
  if (!trace.setup) return std::nullopt;
  const auto measured = [&](const char* key, auto parse) {
    const auto found = trace.setup->measured.find(key);
    const auto value = Expected<double>::from([&] {
      return found == trace.setup->measured.end() ? 0 : static_cast<double>(parse(found->second));
    });
    return value ? *value : 0;
  };
  const double latency = measured("bcsim.storage.latency", parse_duration);
  const double bandwidth = measured("bcsim.storage.bandwidth", parse_bytes);
  if (bandwidth == 0 && (latency == 0 || !run.what_ifs.block_sizes.empty())) return std::nullopt;
  return outcome.storage_reads * latency / second + ratio(outcome.storage_bytes, bandwidth);
}

}  // namespace

Replayer::Replayer(const Experiment& experiment, const std::optional<WhatIfNeeds>& needs,
                   ProgressListener progress)
    : study_(experiment, {.repeated_passes = true}, std::move(progress)),
      needs_(prepared_needs(study_, needs)) {
  study_.evaluator.expect_many_passes();
}

Survey Replayer::survey() {
  Evaluator& evaluator = study_.evaluator;
  CensusTaker taker;
  const FirstPass& pass = evaluator.first_pass(
      [&](const Batch& batch, const Catalog& /*catalog*/) { taker.feed(batch); });
  Survey survey{evaluator.summary(), taker.finish(evaluator.summary(), evaluator.recorded()),
                pass.popularity.typical_size()};
  survey.census.covers_every_hour |= study_.experiment.has_steady_load;
  return survey;
}

TraceView& Replayer::view_of(const std::set<std::string>& prefetched) {
  if (!views_.contains(prefetched)) {
    const WhatIfNeeds needs = needs_ | WhatIfNeeds{.files = true, .prefetched = prefetched};
    Evaluator& evaluator = prefetched == needs_.prefetched
                               ? study_.evaluator
                               : evaluators_.emplace_back(study_.evaluator, needs);
    views_.try_emplace(prefetched, evaluator, reference_.value(), stretch_);
  }
  return views_.at(prefetched);
}

Outcome Replayer::outcome_of(const Run& run, const RunResult& result, const Job& job,
                             const TraceView& view) {
  Outcome outcome = Outcome::of(result);
  outcome.cache = cache_identity(run);
  outcome.storage_time = storage_time(outcome, run, study_.evaluator.summary());
  if (!job.trial.is_printed()) return outcome;
  Results results{study_.evaluator.summary(), {result}, {}, {}, view.live_signs()};
  outcome.warnings = run_warnings(results);
  outcome.warnings_if_today =
      server_warnings(results, study_.grid.start(), run_key(run) == job.own_run);
  outcome.result = std::make_shared<RunResult>(result);
  return outcome;
}

// A what-if that the trace cannot tell fails its whole pass, so the runs then go one by one.
Outcomes Replayer::replay(const std::vector<Run>& runs, const Job& job, TraceView& view) {
  const auto results = Expected<std::vector<Expected<RunResult>>>::from(
      [&] { return view.replay(runs, job.trial); });
  Outcomes outcomes;
  outcomes.reserve(runs.size());
  for (size_t i = 0; i < runs.size(); ++i) {
    const auto own = [&] { return outcome_of(runs[i], *(*results)[i], job, view); };
    outcomes.push_back(!results && runs.size() > 1 ? replay({runs[i]}, job, view).front()
                                                   : Expected<Outcome>::from(own));
  }
  return outcomes;
}

Outcomes Replayer::run(const Job& job) {
  if (!reference_) {
    reference_ = job.opening.front();
    stretch_ = job.stretch;
    if (study_.experiment.measuring.warmup.automatic &&
        !std::ranges::equal(job.runs, job.opening, {}, run_key, run_key))
      run({.runs = job.opening});
  }
  // A search's runs that prefetch share one view, to save passes.
  std::vector<std::set<std::string>> views;
  WhatIfNeeds all_prefetches = needs_;
  for (const Run& run : job.runs) {
    views.push_back((needs_ | run.what_ifs.needs()).prefetched);
    all_prefetches = all_prefetches | run.what_ifs.needs();
  }
  std::map<std::set<std::string>, std::vector<size_t>> by_view;
  for (size_t i = 0; i < views.size(); ++i) {
    const bool is_own = job.trial.is_final || views[i] == needs_.prefetched;
    by_view[is_own ? views[i] : all_prefetches.prefetched].push_back(i);
  }

  Outcomes outcomes(job.runs.size(), Expected<Outcome>::refused(""));
  for (const auto& [prefetched, places] : by_view) {
    std::vector<Run> runs;
    runs.reserve(places.size());
    for (const size_t place : places) runs.push_back(job.runs[place]);
    Outcomes found = replay(runs, job, view_of(prefetched));
    for (size_t i = 0; i < places.size(); ++i) outcomes[places[i]] = std::move(found[i]);
  }
  return outcomes;
}

}  // namespace bcsim::trials
