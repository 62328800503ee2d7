#include <nlohmann/json.hpp>

#include "sim/cli/advice_flags.hpp"
#include "sim/cli/cluster_flags.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"
#include "sim/decision/verification.hpp"

namespace bcsim {
namespace {

// A capture states its own cache, so no flag may choose another.
std::vector<Flag> replay_flags() {
  static const std::set<std::string> kept = {"skip-bad-rows", "limit", "warmup", "threads"};
  std::vector<Flag> flags = experiment_flags();
  std::erase_if(flags, [](const Flag& flag) { return !kept.contains(flag.name); });
  return flags;
}

std::unique_ptr<trials::Cluster> open_side(const std::string& side, Arguments arguments,
                                           ProgressBar& bar) {
  if (!arguments.has(side)) fail("give --before and --after, each with a capture for every server");
  arguments.add({"trace", "--" + side, "", Flag::Kind::positionals}, arguments.all(side));
  return at_place("--" + side, [&] {
    return open_servers(trials::servers_of(read_experiment(arguments)), arguments,
                        WhatIfNeeds{.scans = true, .files = true, .ranges = true}, bar);
  });
}

ExitCode execute_verify(Arguments& arguments) {
  std::optional<verify::StoredAdvice> advice;
  if (arguments.has("advice")) advice = verify::read_advice(arguments.text("advice"));
  ProgressBar bar;
  const auto before = open_side("before", arguments, bar);
  const auto after = open_side("after", arguments, bar);
  const verify::Verification found = verify::verify(*before, *after);
  std::optional<verify::Promise> promise;
  if (advice) promise = hold_against(*advice, found, *before, *after);
  const decision::Verified verified{found, promise, *before, *after};
  const decision::Decision words = word_verification(verified);
  bar.wipe();
  write_decision(words, verification_json(verified, words), arguments);
  const bool lacks_earlier = report_left_out(*before);
  const bool lacks_later = report_left_out(*after);
  return found.verdict == verify::Verdict::worse || lacks_earlier || lacks_later ? exit_not_met
                                                                                 : exit_done;
}

}  // namespace

Command verify_command() {
  constexpr Flag::Kind several = Flag::Kind::several;
  return {"verify",
          "Tell from captures before and after a change whether it has helped",
          {{{"before", "CAPTURE...", "One for each server, from before the change", several},
            {"after", "CAPTURE...", "One for each server, from after it", several},
            {"advice", "FILE", "The JSON of advise, plan or tune, to hold the outcome against"},
            scheduler_flag()},
           replay_flags(),
           decision_flags()},
          "  bcsim verify --before monday.bcap --after tuesday.bcap\n"
          "  bcsim verify --before before/* --after after/* --advice advice.json -o verdict.html",
          execute_verify};
}

}  // namespace bcsim
