// Whether proposals are worth making: first by a quick trial, and then by an exact one.
#pragma once

#include "sim/search/advise.hpp"
#include "sim/search/proposals.hpp"

namespace bcsim::search {

using Confirmed = std::vector<std::pair<Proposal, Change>>;

class Judge {
 public:
  // All must outlive this.
  Judge(const Groups& groups, Proposals& proposals, std::vector<Unproven>& unproven);

  // Today's outcomes, tried as the candidates are.
  const Outcomes& start() const { return start_; }
  // Nothing if it cannot be replayed.
  std::optional<Outcome> try_quickly(const Proposal& proposal) const;
  // Those that save enough on the first part, each with its `saved`.
  std::vector<Proposal> screen(std::vector<Proposal> proposals);
  // Those that pass the gate, and whose saving holds on the rest of the trace.
  Confirmed confirm(std::vector<Proposal> proposals);

  bool needs_memory(const Proposal& proposal) const;
  // The storage reads that it may save only because the replay starts empty.
  double unsure_reads(const Proposal& proposal, const Places& places) const;
  // Whether the later part of the trace misses too seldom for any change to matter.
  bool hardly_misses(const Places& places) const;

 private:
  // The outcomes of an exact trial.
  struct Exact {
    Outcomes whole;
    Outcomes first_part;
  };

  double bar_for(const Proposal& proposal) const;
  bool pays_in_bytes(const Proposal& proposal, const Outcome& before, const Outcome& after,
                     const Places& places) const;
  double held_out_reads(const Proposal& proposal, const Exact& after, const Places& places) const;
  gate::Objection why_not(const Proposal& proposal, const Exact& after, const Places& places);
  gate::Objection note_if_unproven(const Proposal& proposal, const Outcomes& before,
                                   const Outcomes& after, const Places& places);
  Change change_of(const Proposal& proposal, const Exact& after) const;

  const Groups& groups_;
  Proposals& proposals_;
  std::vector<Unproven>& unproven_;
  const Trial quick_{Trial::Part::first, groups_.least_sample()};
  const Exact today_;
  const Outcomes start_;
};

}  // namespace bcsim::search
