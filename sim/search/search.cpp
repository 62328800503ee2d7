#include "sim/search/search.hpp"

#include <algorithm>
#include <bit>

#include "sim/evaluator/run_warnings.hpp"
#include "sim/experiment/server_warnings.hpp"

namespace bcsim {
namespace {

const TraceSummary& read_once(Evaluator& evaluator) {
  evaluator.expect_many_passes();
  return evaluator.summary();
}

}  // namespace

Search::Search(Study& study)
    : study_(study),
      trace_(read_once(study.evaluator)),
      explorer_(study),
      confirmed_{.warnings = trace_.warnings} {
  if (std::ranges::count(study.experiment.policies, nullptr) > 0)
    fail("{} is a bound, and no cache to deploy; see it with `bcsim curve`", bound_about.name);
  confirmed_.warn(study.grid.input_warnings());
}

uint64_t Search::grain() const {
  return std::clamp(std::bit_floor(whole_footprint(trace_) / 64), kib, mib);
}

uint64_t Search::index_and_bloom_bytes() const {
  const uint64_t bytes = study_.evaluator.first_pass().popularity.index_and_bloom_bytes();
  return static_cast<uint64_t>(ratio(bytes, trace_.sample_rate));
}

Expected<Deployment> Search::deploy(const RunSpec& wanted) const {
  const StartingPoint& start = study_.grid.start();
  return bcsim::deploy(wanted, study_.grid.conditions(), start.site, start.server);
}

std::vector<RunResult> Search::measure(std::span<const Run> runs, Query query) {
  if (runs.empty()) return {};
  query.runs_per_pass = searched_runs_per_pass(trace_.known_blocks);
  Results results = study_.evaluator.evaluate(runs, query);
  confirmed_.live_signs = results.live_signs;
  return std::move(results.runs);
}

Advice Search::describe(const Run& cache, RunResult measured) const {
  const StartingPoint& start = study_.grid.start();
  const uint64_t blocks = blocks_when_full(measured, cache.capacity);
  return {*bcsim::deploy(cache, cache.conditions, start.site, start.server, blocks),
          std::move(measured)};
}

Advice Search::confirm(const Run& cache, std::optional<RunResult> measured) {
  Advice advice = describe(cache, measured ? std::move(*measured) : measure({&cache, 1}).front());
  // A share of another heap may come to a few bytes more or less.
  const Run& built = advice.deployment.run;
  if (built.capacity != cache.capacity || built.l1_capacity != cache.l1_capacity)
    advice.result = measure({&built, 1}).front();
  if (const std::optional<Run>& both = advice.deployment.as_built)
    advice.as_built = measure({&*both, 1}).front();
  confirmed_.warn(run_warnings(results_of(advice.result)));
  return advice;
}

void Search::note_today(const RunResult& today, bool own) {
  const Results results = results_of(today);
  confirmed_.warn(run_warnings(results));
  confirmed_.warn(server_warnings(results, study_.grid.start(), own));
}

void Search::warn_of_heap(const Advice& advice) {
  const std::optional<uint64_t>& given = study_.grid.start().site.heap;
  const Expected<Server>& server = advice.deployment.server;
  if (!server || !given || server->jvm.heap == *given) return;
  warn(fmt::format("the given heap of {} is too small for this cache; it needs {}",
                   format_bytes(static_cast<double>(*given)),
                   format_bytes(static_cast<double>(advice.deployment.xmx))));
}

Results Search::results_of(const RunResult& run) const {
  return {.trace = trace_, .runs = {run}, .live_signs = confirmed_.live_signs};
}

}  // namespace bcsim
