// A cluster has a search for each set-up. A change may give each group other site keys.
#pragma once

#include "sim/search/search.hpp"

namespace bcsim::search {

struct Group {
  Search& search;
  levers::Candidates candidates;
  std::string label;  // names its servers
};

// Each has one item for each group.
using Configs = std::vector<ServerConfig>;
using Outcomes = std::vector<Outcome>;
// The places of some groups.
using Places = std::vector<size_t>;

class Groups {
 public:
  // Their searches must outlive this, and have an outcome for today.
  explicit Groups(std::span<const Group> groups);

  size_t size() const { return groups_.size(); }
  const Group& operator[](size_t place) const { return groups_[place]; }
  const Places& all() const { return all_; }
  const Configs& today() const { return today_; }
  Places changed_by(const Configs& configs) const;
  bool reaches_every_server(const Configs& configs) const;
  // The least sample that suits them all.
  double least_sample() const;

  gate::Objection objection(const Configs& configs) const;
  // Gives what each group does under each of `all`, by the latter's place and then the group's.
  std::vector<std::vector<Expected<Outcome>>> try_each(std::span<const Configs> all,
                                                       const Trial& trial) const;
  Expected<Outcomes> try_one(const Configs& configs, const Trial& trial) const;

 private:
  const std::span<const Group> groups_;
  Places all_;
  Configs today_;
};

Outcome sum_of(const Outcomes& outcomes, const Places& places);

}  // namespace bcsim::search
