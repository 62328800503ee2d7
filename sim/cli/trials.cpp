#include <iostream>

#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"
#include "sim/trials/wire.hpp"

namespace bcsim {
namespace {

ExitCode execute_trials(Arguments& arguments) {
  const Experiment experiment = read_experiment(arguments);
  std::optional<trials::Replayer> replayer;
  for (std::string line; std::getline(std::cin, line);) {
    const trials::Request request = trials::request_in(line);
    if (!replayer) replayer.emplace(experiment, request.needs);
    std::cout << (request.job ? line_of(replayer->run(*request.job)) : line_of(replayer->survey()))
              << '\n'
              << std::flush;
  }
  return exit_done;
}

}  // namespace

Command trials_command() {
  return {
      .name = "trials",
      .summary = "Answer the requests of --scheduler for one server. Any release may change this",
      .flags = {experiment_flags()},
      .run = execute_trials,
      .is_internal = true};
}

}  // namespace bcsim
