#include "sim/engine/passes.hpp"

#include <algorithm>

#include "traces/spool.hpp"

namespace bcsim {
namespace {

// Reports a pass's progress as a part of the whole.
ProgressListener within_pass(const ProgressListener& progress, size_t pass, size_t passes) {
  if (!progress) return {};
  return [&progress, pass, passes](double share, uint64_t reads) {
    progress(share < 0 ? share : (static_cast<double>(pass) + share) / static_cast<double>(passes),
             reads);
  };
}

void append_pass(Results& all, Results pass) {
  require_same_trace(all.trace, pass.trace);
  std::ranges::move(pass.runs, std::back_inserter(all.runs));
  std::ranges::move(std::span(pass.warnings).subspan(pass.trace.warnings.size()),
                    std::back_inserter(all.warnings));
}

}  // namespace

Results replay_in_passes(const TraceOptions& trace, std::span<const RunSpec> runs,
                         size_t runs_per_pass, const ReplayOptions& options,
                         const ProgressListener& progress, const std::vector<BatchSink>& watchers) {
  const size_t passes = (runs.size() - 1) / runs_per_pass + 1;
  std::optional<Spool> spool;
  if (passes > 1) spool.emplace(trace);
  // Runs are spread evenly, so that no pass holds more than it must or leaves cores idle.
  const auto first_run = [&](size_t pass) { return runs.data() + runs.size() * pass / passes; };
  const auto replay_pass = [&](size_t pass) {
    TraceReader reader(spool ? spool->options() : trace);
    return replay(reader, {first_run(pass), first_run(pass + 1)}, options,
                  within_pass(progress, pass, passes), watchers);
  };
  Results all = replay_pass(0);
  for (size_t pass = 1; pass < passes; ++pass) append_pass(all, replay_pass(pass));
  return all;
}

}  // namespace bcsim
