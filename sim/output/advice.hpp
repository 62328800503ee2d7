// What `plan` and `tune` print.
#pragma once

#include "sim/output/json.hpp"
#include "sim/search/plan.hpp"
#include "sim/search/tune.hpp"

namespace bcsim {

// Where the user's own flags go in the command that reproduces a figure.
struct Rerun {
  std::vector<std::string> words;  // the trace, and how to read and measure it
  std::string site_path;
};

Json advice_json(const Advice& advice, const Rerun& rerun);
// The properties, the JVM's memory, and that command.
std::string advice_text(const Advice& advice, const Rerun& rerun);

// Both hold the fields of a run's JSON too, so that `report` and `check` read them.
Json plan_json(const Plan& plan, const Rerun& rerun);
Json tuning_json(const Tuning& tuning, const Rerun& rerun);

std::string plan_text(const Plan& plan, const Rerun& rerun);
std::string tuning_text(const Tuning& tuning, const Rerun& rerun);

}  // namespace bcsim
