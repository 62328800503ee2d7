// Replays runs that give families another BLOCKSIZE. They have blocks and reads of their own.
#pragma once

#include "sim/evaluator/evaluator.hpp"
#include "sim/whatif/recut.hpp"

namespace bcsim {

// Every count of reads that goes in or out is one of the trace as it was recorded, so that a
// warm-up ends at the same moment for every block size.
class RecutView {
 public:
  // `needs` is of the runs' other what-ifs, if they have any.
  RecutView(const PreparedTrace& trace, const Cuts& cuts, const std::optional<WhatIfNeeds>& needs,
            const Measuring& measuring, const ProgressListener& progress);

  uint64_t automatic_warmup(std::span<const Run> runs);
  Results evaluate(std::span<const Run> runs, Query query, uint64_t warmup_reads);

  Evaluator& evaluator() { return evaluator_; }

  // Whether a sample may be drawn first and then be cut, which is far quicker than the other way.
  bool can_cut_a_sample() const { return !has_other_what_ifs_ && !recut_->merges(); }
  // `sample` has this share of the blocks of `trace`, with their ranges.
  TraceOptions cut(const PreparedTrace& trace, const TraceOptions& sample, double share) const;

 private:
  const Cuts cuts_;
  const bool has_other_what_ifs_;
  const std::shared_ptr<Recut> recut_;
  Evaluator evaluator_;
};

}  // namespace bcsim
