// The JSON that several decisions share.
#pragma once

#include "sim/decision/decision.hpp"
#include "sim/search/search.hpp"
#include "sim/search/target.hpp"
#include "sim/trials/replays.hpp"

namespace bcsim::decision {

// Which cache a run is, and its chief figures.
Json figures_json(const RunResult& run);
// The cache that the server has now, and the memory that the inputs state.
Json today_json(const ServerConfig& today, trials::Replays& replays);
// The lines to paste, and the steps.
Json procedure_json(const gate::Procedure& procedure);
Json rejected_json(const std::vector<search::Rejection>& rejected);
Json target_json(const search::Target& target);
// The length of a capture of so many reads.
Json capture_json(double reads, const TraceSummary& trace);
std::vector<std::string> texts_of(const Sentences& sentences);

// Adds the decision's words, and the fields of a run's JSON, so that `report` and `check` read it.
void add_common_fields(Json& json, const Decision& decision, std::vector<RunResult> runs,
                       const TraceSummary& trace);

}  // namespace bcsim::decision
