// The words for a cluster's servers and groups.
#pragma once

#include "sim/decision/decision.hpp"
#include "sim/gate/gate.hpp"
#include "sim/trials/cluster.hpp"

namespace bcsim::decision {

// Lists the first few, and counts the rest.
std::string few_of(std::vector<std::string> names);
std::vector<std::string> names_of(const trials::Replays& group);
// It names the group's servers, or one of them if they are many.
std::string label_of(const trials::Replays& group);
// The lines that say which captures these were.
std::string describe_servers(const trials::Cluster& cluster, const std::string& opening);
Sentences left_out_remark(const trials::Cluster& cluster);

// `before` may be null.
Section servers_table(std::string title, const trials::Outcome* before,
                      const trials::Outcome& after);
// Says what each server gains or loses, if there are several.
Sentences servers_remark(const trials::Outcome& before, const trials::Outcome& after);
// Adds to the first section who is left out and whose load is far from the rest, and then lists the
// set-ups if there are several.
void add_cluster_remarks(Decision& decision, const trials::Cluster& cluster,
                         const trials::Outcome& load);

struct GroupSentences {
  std::string label;
  Sentences sentences;
};
struct GroupApproval {
  std::string label;
  gate::Approval approval;
};
// These take the parts of some of the cluster's `groups`. What is the same for all is said once,
// and the rest names its servers. Lines to paste are kept only if they are right for every server.
Sentences joined(const std::vector<GroupSentences>& parts, size_t groups);
gate::Approval joined(const std::vector<GroupApproval>& parts, size_t groups);

}  // namespace bcsim::decision
