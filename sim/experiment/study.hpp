#pragma once

#include <algorithm>

#include "sim/experiment/grid.hpp"

namespace bcsim {

// An experiment with its trace open: what every command that simulates starts from.
struct Study {
  // What the command needs of it.
  struct Needs {
    bool repeated_passes = false;
    const PolicyInfo* usual_policy = nullptr;
  };

  // `given` must outlive this.
  Study(const Experiment& given, Needs needs, ProgressListener progress)
      : experiment(given),
        evaluator(given.trace, given.measuring,
                  needs.repeated_passes || given.has_size_in_percent() || given.may_have_what_ifs(),
                  std::move(progress)),
        grid(given, needs_whole_trace() ? evaluator.first_pass().trace : evaluator.head(),
             needs.usual_policy) {
    if (const auto what_ifs = grid.what_if_needs()) evaluator.recorded(*what_ifs);
  }

  const Experiment& experiment;
  Evaluator evaluator;
  const Grid grid;

 private:
  // A capture states the delays that it measured at its end.
  bool needs_whole_trace() const {
    return experiment.has_size_in_percent() ||
           (experiment.measuring.timed && evaluator.head().setup &&
            std::ranges::none_of(experiment.trace.paths, is_pipe));
  }
};

}  // namespace bcsim
