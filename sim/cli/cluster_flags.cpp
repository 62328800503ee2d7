#include "sim/cli/cluster_flags.hpp"

#include "sim/cli/dask_workers.hpp"
#include "sim/cli/flags.hpp"

namespace bcsim {

Flag scheduler_flag() {
  return {"scheduler", "ADDRESS",
          "Replay a cluster's captures on the workers of this Dask scheduler"};
}

std::vector<Flag> cluster_flags() {
  return {{"cluster", "", "Take each TRACE for a server, and give one answer for them all"},
          scheduler_flag()};
}

std::unique_ptr<trials::Cluster> open_servers(const std::vector<trials::Input>& inputs,
                                              const Arguments& arguments,
                                              const std::optional<WhatIfNeeds>& needs,
                                              ProgressBar& bar) {
  std::unique_ptr<trials::Workers> workers;
  if (arguments.has("scheduler")) {
    workers = std::make_unique<DaskWorkers>(arguments.text("scheduler"), inputs, needs);
  } else {
    workers = std::make_unique<trials::LocalWorkers>(inputs, needs, bar.listener());
  }
  return std::make_unique<trials::Cluster>(inputs, std::move(workers));
}

std::unique_ptr<trials::Cluster> open_cluster(const Experiment& experiment,
                                              const Arguments& arguments,
                                              const std::optional<WhatIfNeeds>& needs,
                                              ProgressBar& bar) {
  if (arguments.flag("cluster"))
    return open_servers(trials::servers_of(experiment), arguments, needs, bar);
  if (arguments.has("scheduler"))
    fail("--scheduler replays the servers of a cluster; add --cluster");
  auto lone = open_servers({{"", experiment}}, arguments, needs, bar);
  bar.wipe();
  print_starting_point(lone->members.front().grid().start());
  return lone;
}

bool report_left_out(const trials::Cluster& cluster) {
  for (const auto& [name, reason] : cluster.left_out)
    print_error(fmt::format("bcsim: the answer leaves out {}: {}\n", name, reason));
  return !cluster.left_out.empty();
}

}  // namespace bcsim
