// The ways to find a run's figures: a replay, many sizes in one pass, a sampled replay, or the
// bound.
#pragma once

#include <map>

#include "sim/evaluator/evaluator.hpp"
#include "sim/evaluator/fifo_clocks.hpp"
#include "sim/evaluator/memory_guard.hpp"
#include "sim/evaluator/pfoo.hpp"
#include "sim/evaluator/sampled_replay.hpp"
#include "sim/evaluator/sampler.hpp"
#include "sim/evaluator/stack_distance.hpp"

namespace bcsim {

struct Choice {
  Method method;
  Run run;                 // for a sample, shrunk to it
  double rate = 1;         // of that sample
  bool by_clocks = false;  // FifoClocks stands in for the replay

  bool holds_a_cache() const { return method == Method::replay || method == Method::sample; }
};

// Gives each run the quickest method that yields the figures wanted.
class MethodChooser {
 public:
  // A sample needs a first pass. Without one, a quick method is tried in the hope that it holds.
  MethodChooser(const Query& query, const FirstPass* first_pass, bool has_what_ifs);

  Choice choose(const Run& run);
  std::vector<BlockId> sample(double rate) const { return sampler_.value().draw(rate); }
  // Say where the sample rate had to be raised.
  std::vector<std::string> warnings() const;

 private:
  bool may_share_a_pass(const Run& run) const;

  const FirstPass* first_pass_;
  bool only_hits_;
  bool has_what_ifs_;
  double sample_rate_;
  std::optional<Sampler> sampler_;
  std::map<std::string, std::vector<std::string>> raised_;  // rates and sizes, by policy and reason
};

// The methods at work in one pass. Runs share a method where they can.
class Methods {
 public:
  Methods(ReplayOptions options, const Catalog& catalog, const MethodChooser& chooser,
          MemoryGuard& memory)
      : options_(std::move(options)), catalog_(catalog), chooser_(chooser), memory_(memory) {}

  // Comes before sinks(). `choice` must outlive this.
  void add(const Choice& choice);
  std::vector<BatchSink> sinks();
  // Whether any sink does.
  bool prefers_plain_reads() const;
  // Runs are numbered from 0 as they were added. Call this once for each, after the last row.
  // Nothing if the run gave way for lack of memory, or its method did not hold for the trace.
  std::optional<RunResult> result(size_t number, const TraceSummary& trace) {
    return results_[number](trace);
  }

 private:
  template <class Holder>
  BatchSink guarded_sink(std::optional<Holder>& holder);

  const ReplayOptions options_;
  const Catalog& catalog_;
  const MethodChooser& chooser_;
  MemoryGuard& memory_;

  std::deque<std::optional<Simulation>> simulations_;
  std::map<bool, PfooBound> bounds_;  // by whether blocks may be compressed
  std::map<double, SampledReplay> samples_;
  std::vector<uint64_t> stack_capacities_;
  std::optional<StackDistances> stack_;
  std::vector<uint64_t> fifo_capacities_;
  std::deque<std::optional<FifoClocks>> fifos_;
  std::vector<std::function<std::optional<RunResult>(const TraceSummary&)>> results_;
};

}  // namespace bcsim
