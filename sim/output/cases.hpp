// The results of a config's cases. Their traces may differ, so hit ratios do not compare them;
// storage reads do.
#pragma once

#include <string>
#include <vector>

#include "sim/output/json.hpp"

namespace bcsim {

struct CaseResults {
  std::string name;
  Results results;
};

// As the JSON of one experiment, with the first case's trace. Each run names its case.
Json json_of(const std::vector<CaseResults>& cases);

std::string cases_text(const std::vector<CaseResults>& cases);

}  // namespace bcsim
