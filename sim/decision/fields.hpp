// The JSON that several decisions share.
#pragma once

#include "sim/decision/decision.hpp"
#include "sim/search/saving.hpp"
#include "sim/search/search.hpp"
#include "sim/search/target.hpp"
#include "sim/trials/cluster.hpp"

namespace bcsim::decision {

// An outcome's chief figures. As in a run's JSON, a lone sampled trace counts the sample's reads.
Json figures_json(const trials::Outcome& outcome);
// Those, and which cache it is.
Json measured_json(const search::Measured& cache, const trials::Replays& replays);
Json saving_json(const search::Saving& saving);
// The cache that the server has now, and the memory that the inputs state.
Json today_json(const ServerConfig& today, trials::Replays& replays);
// The lines to paste, and the steps.
Json procedure_json(const gate::Procedure& procedure);
Json rejected_json(const std::vector<search::Rejection>& rejected);
Json target_json(const search::Target& target);
// The length of captures that are so many times as long as these.
Json capture_json(double times, const trials::Replays& replays);
std::vector<std::string> texts_of(const Sentences& sentences);

// Adds the decision's words, and the fields of a run's JSON, so that `report` and `check` read it.
void add_common_fields(Json& json, const Decision& decision, std::vector<RunResult> runs,
                       const trials::Cluster& cluster);

}  // namespace bcsim::decision
