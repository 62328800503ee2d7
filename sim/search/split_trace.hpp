#pragma once

#include "sim/search/search.hpp"
#include "sim/search/slot_fitter.hpp"

namespace bcsim {

// A search chooses on the first part of a trace, so that the rest can check its choice.
struct SplitTrace {
  // `measured` is the exact result of `cache`, the one that the search starts from.
  SplitTrace(Search& search, const Run& cache, RunResult measured);
  SplitTrace(const SplitTrace&) = delete;

  // Quick, and on a long trace only estimates.
  Explorer::Trial first_part() const { return {&part, rate, limit}; }
  Explorer::Trial whole_trace() const { return {&whole, rate}; }
  Explorer::Trial first_part_exactly() const { return {&part, 1, limit}; }

  const RunResult whole;
  const uint64_t limit;  // the reads of the first part, with the warm-up
  const double rate;
  SlotFitter fitter;  // has seen the first part
  const RunResult part;
};

}  // namespace bcsim
