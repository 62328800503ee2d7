// The servers that a question is about, in groups of one set-up. A lone trace is a cluster of one.
#pragma once

#include "sim/trials/replays.hpp"

namespace bcsim::trials {

struct LeftOut {
  std::string name;
  std::string reason;
};

// The order of servers' names. It puts rs2 before rs10.
bool comes_before(const std::string& name, const std::string& other);
// One for each of the experiment's traces, in order of their names. Throws InputError.
std::vector<Input> servers_of(const Experiment& experiment);

class Cluster {
 public:
  // `workers` must be for `inputs`. Throws InputError if no trace can be read.
  Cluster(std::vector<Input> inputs, std::unique_ptr<Workers> workers);
  Cluster(const Cluster&) = delete;

  bool has_names() const { return !inputs_.front().name.empty(); }
  // Its counts are sums over the servers, and its duration is the longest.
  const TraceSummary& trace() const { return trace_; }

  std::deque<Member> members;
  std::deque<Replays> groups;
  std::vector<LeftOut> left_out;

 private:
  void admit(size_t number, const Survey& survey);
  void warn_of_copies();

  const std::vector<Input> inputs_;
  const std::unique_ptr<Workers> workers_;
  TraceSummary trace_;
};

}  // namespace bcsim::trials
