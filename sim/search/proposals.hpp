// From the levers' candidates to changes of the whole cluster, with their values settled.
#pragma once

#include "sim/search/groups.hpp"

namespace bcsim::search {

// One candidate, or several that are made together.
struct Proposal {
  std::vector<const levers::Candidate*> members;
  Configs configs;
  double saved = 0;        // storage reads in the first part
  double merit = 0;        // of its saving there
  Configs bare = configs;  // of several, it lacks what their complete() adds

  const levers::Candidate& first() const { return *members.front(); }
  std::string title() const;
};

class Proposals {
 public:
  // Both must outlive this.
  Proposals(const Groups& groups, std::vector<Rejection>& rejected)
      : groups_(groups), rejected_(rejected) {}

  // Those that the gate admits. Candidates of one title in several groups make one proposal.
  std::vector<Proposal> admit(const Outcomes& start);
  // Nothing if the two cannot both be made.
  std::optional<Proposal> added(Proposal sum, const Proposal& proposal) const;

  // Asks `why_not` of all groups at once if the proposal reaches every server, and otherwise of
  // each that it changes, which may then stay as it is. Returns whether anything is left of the
  // proposal.
  bool narrow(Proposal& proposal, const std::function<gate::Objection(const Places&)>& why_not);
  void reject(const Proposal& proposal, std::string reason);

 private:
  std::optional<Proposal> admit(const levers::Candidate& first, const Outcomes& start);
  bool settle(Proposal& proposal, const std::vector<gate::Objection>& reasons);

  const Groups& groups_;
  std::vector<Rejection>& rejected_;
};

}  // namespace bcsim::search
