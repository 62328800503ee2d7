#pragma once

#include <deque>
#include <vector>

#include "sim/evaluator/read_counter.hpp"
#include "traces/block_index.hpp"

namespace bcsim {

// Replays the rows of a sample of the blocks through caches that are shrunk to match (Waldspurger
// and others, 2017), and estimates what the full caches would do. Sampled blocks are numbered anew,
// so that memory shrinks too.
class SampledReplay {
 public:
  // `sample` is Sampler::draw(rate) of the trace that `catalog` describes.
  SampledReplay(const std::vector<BlockId>& sample, double rate, const ReplayOptions& options,
                const Catalog& catalog);

  // Comes before any rows, and takes a run that was resolved for this sample. Returns the number by
  // which result() knows it.
  size_t add(const Run& run);
  // Takes the rows of the whole trace.
  void feed(const Batch& batch);
  RunResult result(size_t number, const TraceSummary& trace);

 private:
  struct Member {
    Run run;
    std::unique_ptr<Simulation> simulation;
    std::vector<uint64_t> misses;  // by block, after the warm-up
    uint64_t reads = 0;
  };

  bool is_sampled(const Access& row) const;
  BlockKey key_of(const Access& row);
  void replay_pending();
  double misses_variance(const Member& member) const;

  const double rate_;
  const Catalog& whole_catalog_;
  std::vector<bool> chosen_;         // by the whole trace's ids
  std::vector<BlockId> by_stratum_;  // the new ids, in the order of their strata
  ReplayOptions options_;
  ReadCounter whole_reads_;
  const bool has_warmup_;
  bool measuring_ = false;
  uint64_t warmup_reads_ = 0;  // of the sample

  Names files_;
  BlockIndex index_{files_};
  std::vector<Access> pending_;
  std::vector<BlockKey> pending_keys_;
  std::deque<Member> members_;
};

}  // namespace bcsim
