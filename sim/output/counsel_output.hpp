// What `advise` prints.
#pragma once

#include "sim/output/advice.hpp"
#include "sim/search/advise.hpp"

namespace bcsim {

Json counsel_json(const Counsel& counsel, const Experiment& experiment, const Rerun& rerun);
std::string counsel_text(const Counsel& counsel, const Experiment& experiment, const Rerun& rerun);

}  // namespace bcsim
