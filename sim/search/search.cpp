#include "sim/search/search.hpp"

#include <algorithm>
#include <bit>

namespace bcsim {

Search::Search(Study& study)
    : study_(study),
      trace_(study.evaluator.first_pass().trace),
      confirmed_{.warnings = trace_.warnings} {
  if (std::ranges::count(study.experiment.policies, nullptr) > 0)
    fail("{} is a bound, and no cache to deploy; see it with `bcsim curve`", bound_about.name);
}

uint64_t Search::grain() const {
  return std::clamp(std::bit_floor(whole_footprint(trace_) / 64), kib, mib);
}

Expected<Deployment> Search::deploy(const RunSpec& wanted) const {
  const StartingPoint& start = study_.grid.start();
  return bcsim::deploy(wanted, study_.grid.conditions(), start.site, start.server);
}

std::vector<RunResult> Search::measure(std::span<const Deployment> caches, Request request) {
  if (caches.empty()) return {};
  std::vector<Run> runs;
  for (const Deployment& cache : caches) runs.push_back(cache.run);
  request.figures = Request::Figures::totals;
  // Memory grows with blocks times runs.
  request.runs_per_pass = std::clamp<uint64_t>(32'000'000 / trace_.known_blocks, 2, 64);
  return study_.evaluator.evaluate(runs, request).runs;
}

Advice Search::confirm(const Deployment& deployment) {
  std::vector<Run> runs = {deployment.run};
  if (deployment.as_built) runs.push_back(*deployment.as_built);
  const Results results = study_.evaluator.evaluate(runs);
  confirmed_.warn(results.warnings);
  return {deployment, results.runs.front(),
          deployment.as_built ? std::optional(results.runs.back()) : std::nullopt};
}

}  // namespace bcsim
