#include "sim/analysis/default_range.hpp"

#include <algorithm>
#include <bit>
#include <map>

#include "common/error.hpp"

namespace bcsim {
namespace {

constexpr uint64_t ample_capacity = 1024 * gib;

// Goes a quarter past the footprint, since slots and overheads take more room than the blocks.
std::vector<uint64_t> default_capacities(const TraceSummary& trace) {
  const uint64_t footprint = std::min(whole_footprint(trace), uint64_t{1} << 60);
  if (footprint == 0) fail("every block has size 0, so no range of sizes suits; give --size");
  const uint64_t mean_size = trace.footprint_bytes / trace.blocks;
  std::vector<uint64_t> capacities = {std::bit_ceil(std::max(footprint / 128, mean_size))};
  while (capacities.back() < footprint + footprint / 4) {
    const uint64_t last = capacities.back();
    capacities.push_back(last + std::max<uint64_t>(std::bit_floor(last) / 2, 1));
  }
  return capacities;
}

}  // namespace

std::vector<Run> runs_over_default_range(const Grid& grid, const TraceSummary& trace,
                                         std::vector<std::string>& notes) {
  // Whatever is refused at an ample size is a fault in the settings, and stops the experiment.
  const std::vector<Run> variants = grid.runs_at({ample_capacity}, grid.conditions());
  std::vector<Run> runs;
  std::map<std::string_view, std::string> largest_refused;
  for (const uint64_t capacity : default_capacities(trace)) {
    for (RunSpec spec : variants) {
      spec.capacity = capacity;
      if (const Expected<Run> run = resolve(spec, grid.conditions())) {
        runs.push_back(*run);
      } else {
        largest_refused[spec.about().name] = run.refusal();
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
