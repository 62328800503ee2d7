#include "sim/verify/blind_spots.hpp"

#include <algorithm>

#include "sim/thresholds.hpp"

namespace bcsim::verify {
namespace {

using trials::Cluster;
using trials::Member;
using trials::Outcome;

double listed_bytes(const Member& server) {
  return ratio(server.trace().listing.value_or(Listing()).bytes, server.trace().sample_rate);
}

// Its cache began much emptier than before, though it has the room, and first reads show that.
bool is_still_filling(const Member& server, const Member& twin, const Outcome& load) {
  const auto capacity = static_cast<double>(shape_of(server.configs().server()).capacity);
  return listed_bytes(server) <
             threshold::refilled_share * std::min(listed_bytes(twin), capacity) &&
         load.cold_misses > threshold::settled_share * load.misses && load.losses.too_big == 0;
}

std::vector<std::string> quiet_tables(const Outcome& earlier, const Outcome& later) {
  std::vector<std::string> names;
  for (const auto& [name, table] : earlier.tables) {
    const double share = ratio(table.reads, earlier.reads);
    const auto now = later.tables.find(name);
    const double reads = now == later.tables.end() ? 0 : now->second.reads;
    if (share >= threshold::notable_share_of_reads &&
        ratio(reads, later.reads) < threshold::idle_share_of_reads * share)
      names.push_back(name);
  }
  return names;
}

}  // namespace

BlindSpots blind_spots(const Cluster& before, const Outcome& earlier, const Cluster& after,
                       const Outcome& later) {
  BlindSpots spots{
      .quiet_tables = quiet_tables(earlier, later),
      .is_reversed = after.trace().start + after.trace().duration < before.trace().start};
  for (const Member& server : before.members) {
    if (namesake(server, before, after) == nullptr) spots.only_before.push_back(server.name());
  }
  for (const Member& server : after.members) {
    const Member* const twin = namesake(server, after, before);
    if (twin == nullptr) {
      spots.only_after.push_back(server.name());
      continue;
    }
    if (twin->name() != server.name() && after.members.size() > 1)
      spots.renamed.push_back(twin->name() + " with " + server.name());
    const auto load = std::ranges::find(later.servers, server.name(),
                                        [](const auto& one) { return one->server; });
    if (is_still_filling(server, *twin, **load)) spots.still_filling.push_back(server.name());
  }
  return spots;
}

}  // namespace bcsim::verify
