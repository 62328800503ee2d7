// What `plan`, `tune` and `advise` share: trying caches as they would be deployed.
#pragma once

#include "sim/search/explorer.hpp"

namespace bcsim {

// A cache to deploy, and what a replay of the whole trace measured of it.
struct Advice {
  Deployment deployment;
  RunResult result;
  // Of the two tiers that HBase builds where one was asked for.
  std::optional<RunResult> as_built;
};

class Search {
 public:
  // The study must allow repeated passes.
  explicit Search(Study& study);

  const Study& study() const { return study_; }
  const TraceSummary& trace() const { return trace_; }
  Explorer& explorer() { return explorer_; }
  // Of the trace, and of every cache that was confirmed.
  const std::vector<std::string>& warnings() const { return confirmed_.warnings; }
  void warn(const std::string& warning) { confirmed_.warn({warning}); }
  // Sizes to try are multiples of this: 1 MiB, or less for a tiny trace.
  uint64_t grain() const;
  // The heap that the index and bloom blocks of the whole server take.
  uint64_t index_and_bloom_bytes() const;

  // Its heap leaves out BucketCache's index, which only a replay can size.
  Expected<Deployment> deploy(const RunSpec& wanted) const;
  // Exact replays.
  std::vector<RunResult> measure(std::span<const Run> runs, Query query = {});
  // Deploys `cache` with the heap that its index needs. `measured` is an exact result of it.
  Advice describe(const Run& cache, RunResult measured) const;
  // The same, with the exact results of what the deployment builds. `measured` has all figures.
  Advice confirm(const Run& cache, std::optional<RunResult> measured = {});
  // Keeps the warnings that this cache earns as today's. `own` is as for server_warnings().
  void note_today(const RunResult& today, bool own);
  // Warns if the advice needs a larger heap than the server has.
  void warn_of_heap(const Advice& advice);

 private:
  Results results_of(const RunResult& run) const;

  Study& study_;
  const TraceSummary& trace_;
  Explorer explorer_;
  Results confirmed_;
};

}  // namespace bcsim
