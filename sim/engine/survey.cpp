#include "sim/engine/survey.hpp"

#include <cmath>

#include "policies/foresight.hpp"
#include "sim/engine/sweep.hpp"

namespace bcsim {

Survey::Survey(const Experiment& experiment, const Watcher& watcher,
               const ProgressListener& progress)
    : spool_(experiment.trace), options_(experiment.replay) {
  const bool foresees = experiment.needs_foresight();
  TraceReader reader(trace());
  ForesightBuilder foresight;
  const BatchSink sink = [&](const Batch& batch) {
    if (foresees) foresight.add(batch.rows, batch.blocks, reader.catalog());
    if (watcher) watcher(batch, reader.catalog());
  };
  sweep([&](std::span<Access> buffer) { return read_batch(reader, buffer, progress); }, {&sink, 1},
        options_.threads);

  summary_ = reader.summary();
  require_reads(summary_);
  if (foresees) options_.foresight = std::make_shared<Foresight>(foresight.take());
  if (experiment.warmup_share) {
    options_.warmup_reads = static_cast<uint64_t>(
        std::llround(*experiment.warmup_share * static_cast<double>(summary_.reads)));
  }
}

uint64_t Survey::footprint_bytes() const {
  return static_cast<uint64_t>(static_cast<long double>(summary_.footprint_bytes) /
                               summary_.sample_rate);
}

}  // namespace bcsim
