#include "sim/levers/switches.hpp"

#include <algorithm>

#include "sim/gate/table_names.hpp"

namespace bcsim::levers {
namespace {

using trials::Family;

uint64_t activity_of(const Family& family) {
  return family.rows.data_reads + family.rows.flushed_blocks + family.rows.compacted_blocks;
}

// The gate turns a system table down. So one is tried only if it is busy enough that a reader
// would wonder about it, and it takes no other's place.
std::vector<const Family*> busiest_families(const trials::Census& census) {
  std::vector<const Family*> families;
  for (const Family& family : census.families) {
    if (activity_of(family) > 0 && !family.name.table.empty()) families.push_back(&family);
  }
  std::ranges::stable_sort(families, std::greater(),
                           [](const Family* family) { return activity_of(*family); });
  size_t alterable = 0;
  std::erase_if(families, [&](const Family* family) {
    if (alterable == threshold::most_families) return true;
    if (gate::cannot_be_altered(family->name.table))
      return ratio(activity_of(*family), census.replayed_reads) < threshold::busy_share;
    ++alterable;
    return false;
  });
  return families;
}

// `family` is null for the whole server.
ServerConfig with_flip(const Context& context, const Flip& flip, const Family* family) {
  ServerConfig config = context.config;
  if (!is_hbases(flip.which)) {
    const std::string target = family != nullptr ? context.census.target_of(family->name) : "";
    config.assumed[key_of(flip.which, target)] = fmt::to_string(flip.value);
  } else if (family != nullptr) {
    config.set(family->name, flip.which, flip.value);
  } else {
    config.set(flip.which, flip.value);
  }
  return config;
}

}  // namespace

std::vector<Flipped> flipped(const Context& context, const Flip& flip) {
  const SwitchInfo& info = about(flip.which);
  const auto is_acted_on = [&](const Family& family) {
    return family.rows.rows_for(flip.which) > 0;
  };
  std::vector<Flipped> all;
  const auto add = [&](const Family* family) {
    const ServerConfig config = with_flip(context, flip, family);
    if (config == context.config) return;
    const std::string target =
        family != nullptr ? context.census.target_of(family->name) : "all tables";
    all.push_back({family, {fmt::format(fmt::runtime(flip.title), target), flip.kind, config}});
    if (family == nullptr)
      all.back().candidate.costs = {"It also applies to the tables that this trace does not show."};
  };
  // A switch is on if either the server or the family has it.
  const bool server_decides =
      is_hbases(flip.which) && !info.key.empty() && context.config.has(flip.which);
  if (!info.attribute.empty() && !server_decides) {
    for (const Family* family : busiest_families(context.census)) {
      if (is_acted_on(*family)) add(family);
    }
  }
  if (!info.key.empty() && std::ranges::any_of(context.census.families, is_acted_on)) add(nullptr);
  return all;
}

Candidates candidates_of(const Context& context, std::initializer_list<Flip> flips) {
  Candidates candidates;
  for (const Flip& flip : flips) {
    for (Flipped& one : flipped(context, flip)) candidates.push_back(std::move(one.candidate));
  }
  return candidates;
}

}  // namespace bcsim::levers
