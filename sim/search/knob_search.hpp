#pragma once

#include <set>

#include "sim/search/knobs.hpp"
#include "sim/search/split_trace.hpp"
#include "sim/search/target.hpp"

namespace bcsim {

// Turns one knob at a time to its best value, until none helps or the replays are spent. It sees
// only the first part of the trace, and of a long trace only a sample of the blocks.
class KnobSearch {
 public:
  KnobSearch(Search& search, const Deployment& start, const SplitTrace& trace,
             const Target& floors);

  // Comes first, and gives the first tier its least size, whatever that gains.
  void make_room_for_index();
  // Those that the starting cache has in its release.
  std::vector<Knob> knobs() const;
  void run(const std::vector<Knob>& knobs, uint64_t budget);

  struct Choice {
    Deployment deployment;
    double loss_if_blocks_grow;
  };
  // The last step that keeps its headroom on the whole trace, or else the start.
  Choice choice();
  // Of the table that loses most.
  double loss_of_start() const;
  uint64_t replays() const { return replays_; }

 private:
  using Losses = std::map<std::string, double>;  // of hit ratio, by table

  Losses losses_if_blocks_grow(const Run& run, const RunResult& result, Explorer::Trial trial);
  Losses losses_on_whole_trace(const Run& run);
  std::vector<Deployment> candidates_of(const Knob& knob, uint64_t budget);
  uint64_t least_first_tier() const;
  bool outgrows_the_heap(const Deployment& cache) const;
  bool improves(const RunResult& result) const;
  bool turn(const Knob& knob, uint64_t budget);

  Search& search_;
  const SplitTrace& trace_;
  const Target& floors_;
  std::vector<Deployment> steps_;  // the first is the start
  RunResult best_;                 // of the last step
  Losses start_losses_on_part_;
  Losses start_losses_on_whole_;
  std::set<std::string> tried_;
  uint64_t replays_ = 0;
};

inline constexpr double tolerated_growth_loss = 0.03;

}  // namespace bcsim
