#pragma once

#include <span>

#include "sim/server/change.hpp"
#include "sim/trials/outcome.hpp"

namespace bcsim::trials {

struct Trial {
  // A search chooses on the first part of the trace, so that the rest can check its choice.
  enum class Part : uint8_t { first, whole };

  // The outcome of either of the last two has a fine timeline, from the moment of the restart on.
  enum class Restart : uint8_t { none, watched, made };

  Part part = Part::whole;
  double sample = 1;  // below 1, the outcome is an estimate from this share of the blocks
  double growth = 1;  // multiplies every block's size
  Restart restart = Restart::none;
  // The figures of a final trial get printed, so `bcsim run` must give exactly the same.
  bool is_final = false;
  bool has_displacements = false;  // its result says whose inserts evicted whose blocks

  bool is_printed() const {
    return is_final && part == Part::whole && restart == Restart::none && sample == 1 &&
           growth == 1;
  }

  auto operator<=>(const Trial&) const = default;  // NOLINT(modernize-use-nullptr): Clang 14
};

// Tells what a server would have done after a change. An empty change tries it as it is today.
class Trials {
 public:
  virtual ~Trials() = default;

  // Outcomes are in the order of `changes`. A change that cannot be replayed is refused.
  virtual std::vector<Expected<Outcome>> run(std::span<const ConfigChange> changes,
                                             const Trial& trial) = 0;
  // Whether exact trials take long enough that a search should avoid them.
  virtual bool are_slow() const = 0;
  // The least sample on which the changed cache behaves as it does on all blocks; 1 if none.
  virtual double least_sample(const ConfigChange& change) const = 0;
};

}  // namespace bcsim::trials
