#include "sim/analysis/default_range.hpp"

#include <algorithm>
#include <bit>
#include <map>

#include "common/error.hpp"
#include "sim/analysis/pfoo.hpp"

namespace bcsim {
namespace {

constexpr uint64_t ample_capacity = 1024 * gib;

// Goes a quarter past the footprint, since slots and overheads take more room than the blocks.
std::vector<uint64_t> default_capacities(const Survey& survey) {
  const uint64_t footprint = std::min(survey.footprint_bytes(), uint64_t{1} << 60);
  if (footprint == 0) fail("every block has size 0, so no range of sizes suits; give --size");
  const uint64_t mean_size = survey.summary().footprint_bytes / survey.summary().blocks;
  std::vector<uint64_t> capacities = {std::bit_ceil(std::max(footprint / 128, mean_size))};
  while (capacities.back() < footprint + footprint / 4) {
    const uint64_t last = capacities.back();
    capacities.push_back(last + std::max<uint64_t>(std::bit_floor(last) / 2, 1));
  }
  return capacities;
}

// Why the run's cache cannot be built, if so.
std::optional<std::string> refusal_of(const RunSpec& run, const Survey& survey) {
  if (run.policy == &pfoo_policy) return std::nullopt;
  const Names no_files;
  const Catalog no_blocks(no_files);
  try {
    const Simulation trial(run, survey.replay_options(), no_blocks, survey.summary().sample_rate);
  } catch (const InputError& error) {
    return error.what();
  }
  return std::nullopt;
}

}  // namespace

std::vector<RunSpec> plan_default_range(Experiment experiment, const Survey& survey,
                                        std::vector<std::string>& notes) {
  // Whatever is refused at an ample size is a fault in the settings, and stops the experiment.
  experiment.sizes = {CacheSize::of_bytes(ample_capacity)};
  const std::vector<RunSpec> variants = plan_runs(experiment, survey.footprint_bytes());

  std::vector<RunSpec> runs;
  std::map<std::string_view, std::string> largest_refused;
  for (const uint64_t capacity : default_capacities(survey)) {
    for (RunSpec run : variants) {
      run.capacity = capacity;
      if (const std::optional<std::string> refusal = refusal_of(run, survey)) {
        largest_refused[run.policy->about.name] = *refusal;
      } else {
        runs.push_back(run);
      }
    }
  }
  if (runs.empty())
    fail("no size that suits this trace can run; give --size. {}", largest_refused.begin()->second);
  for (const auto& [policy, refusal] : largest_refused)
    notes.push_back("left out the sizes up to " + refusal);
  std::ranges::stable_sort(runs, {}, [&](const RunSpec& run) {
    return std::ranges::find(variants, run.policy, &RunSpec::policy);
  });
  return runs;
}

}  // namespace bcsim
