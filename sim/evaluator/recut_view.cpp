#include "sim/evaluator/recut_view.hpp"

namespace bcsim {
namespace {

Measuring for_recut(Measuring measuring, const Recut& recut) {
  measuring.warmup = {.time = measuring.warmup.time, .automatic = measuring.warmup.automatic};
  measuring.recut_factor = recut.factor();
  return measuring;
}

}  // namespace

RecutView::RecutView(const PreparedTrace& trace, const Cuts& cuts,
                     const std::optional<WhatIfNeeds>& needs, const Measuring& measuring,
                     const ProgressListener& progress)
    : cuts_(cuts),
      has_other_what_ifs_(needs.has_value()),
      recut_(std::make_shared<Recut>(trace, cuts, needs.value_or(WhatIfNeeds()), trace.source,
                                     trace.as_given.sample_rate)),
      evaluator_(recut_->options(), for_recut(measuring, *recut_), true, progress) {
  if (needs) evaluator_.recorded(*needs);
}

TraceOptions RecutView::cut(const PreparedTrace& trace, const TraceOptions& sample,
                            double share) const {
  return std::make_shared<Recut>(trace, cuts_, WhatIfNeeds(), sample,
                                 trace.as_given.sample_rate * share)
      ->options();
}

uint64_t RecutView::automatic_warmup(std::span<const Run> runs) {
  return recut_->source_reads_at(evaluator_.automatic_warmup(runs));
}

Results RecutView::evaluate(std::span<const Run> runs, Query query, uint64_t warmup_reads) {
  if (query.limit) query.limit = recut_->reads_at(*query.limit);
  query.watcher = {};
  Results results = evaluator_.replay(runs, query, recut_->reads_at(warmup_reads));
  for (RunResult& result : results.runs) {
    result.warmup_reads = warmup_reads;
    // The server answered other reads than these.
    result.observed.reset();
  }
  return results;
}

}  // namespace bcsim
