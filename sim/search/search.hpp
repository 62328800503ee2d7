// What `plan` and `tune` share: trying caches as they would be deployed.
#pragma once

#include "sim/experiment/study.hpp"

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
  // Of the trace, and of every cache that was confirmed.
  const std::vector<std::string>& warnings() const { return confirmed_.warnings; }
  // Sizes to try are multiples of this: 1 MiB, or less for a tiny trace.
  uint64_t grain() const;

  Expected<Deployment> deploy(const RunSpec& wanted) const;
  // Gives all figures but the windows.
  std::vector<RunResult> measure(std::span<const Deployment> caches, Request request = {});
  Advice confirm(const Deployment& deployment);

 private:
  Study& study_;
  const TraceSummary& trace_;
  Results confirmed_;
};

}  // namespace bcsim
