// Opens the servers of a question: a lone trace, or a capture for each server of a cluster.
#pragma once

#include "sim/cli/command.hpp"
#include "sim/output/progress_bar.hpp"
#include "sim/trials/cluster.hpp"

namespace bcsim {

Flag scheduler_flag();
// --cluster and --scheduler.
std::vector<Flag> cluster_flags();

// `needs` is for the what-ifs that the command may add. `bar` must outlive the result.
std::unique_ptr<trials::Cluster> open_cluster(const Experiment& experiment,
                                              const Arguments& arguments,
                                              const std::optional<WhatIfNeeds>& needs,
                                              ProgressBar& bar);
// The same, where each input is a server whatever the flags say.
std::unique_ptr<trials::Cluster> open_servers(const std::vector<trials::Input>& inputs,
                                              const Arguments& arguments,
                                              const std::optional<WhatIfNeeds>& needs,
                                              ProgressBar& bar);

// Says which servers were left out, and returns whether there were any.
bool report_left_out(const trials::Cluster& cluster);

}  // namespace bcsim
