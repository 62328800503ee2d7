// What `plan` and `tune` share.
#pragma once

#include "sim/cli/command.hpp"
#include "sim/output/advice.hpp"

namespace bcsim {

// experiment_flags(), with what --size means to this command, and --write-site.
std::vector<Flag> advice_flags(const std::string& size_help);

Rerun rerun_of(const Study& study, const Arguments& arguments);

// Refuses --write-site before a search, if HBase has none of the caches.
void check_write_site(const Search& search, const std::vector<Run>& caches,
                      const Arguments& arguments);

// Empty without --target.
Target read_target(const Arguments& arguments);

// Writes the file of --write-site, if that is given.
void write_site(const Deployment& deployment, const Arguments& arguments);

}  // namespace bcsim
