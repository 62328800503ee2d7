// What `advise`, `plan` and `tune` share.
#pragma once

#include "sim/cli/command.hpp"
#include "sim/decision/decision.hpp"
#include "sim/search/search.hpp"
#include "sim/search/target.hpp"
#include "sim/trials/replays.hpp"

namespace bcsim {

// output_flags(), and --details.
std::vector<Flag> decision_flags();
// experiment_flags(), with `size_help` for --size, and --write-site.
std::vector<Flag> advice_flags(const std::string& size_help);
search::Target read_target(const Arguments& arguments);

// The cache that the flags ask for. Unless they name its slot sizes, it gets any that it needs for
// the blocks that the server caches today.
trials::Wanted wanted_cache(const Run& cache, const trials::Replays& replays);

// The file that a printed command names.
std::string site_path(const Arguments& arguments);
// Refuses --write-site before the search, if HBase has none of these caches.
void check_write_site(const std::vector<Run>& caches, const Arguments& arguments);
void write_site(const search::Recommendation& found, const Arguments& arguments);

void write_decision(const decision::Decision& decision, const Json& json,
                    const Arguments& arguments);

}  // namespace bcsim
