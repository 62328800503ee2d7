#include "sim/trials/outliers.hpp"

#include <algorithm>

#include "sim/thresholds.hpp"

namespace bcsim::trials {
namespace {

// Where a trace has no times, its counts must do.
double load_of(const Outcome& server, double Counts::*count) {
  return server.per_second(server.*count).value_or(server.*count);
}

// It takes the one of the two middle loads that is nearer, so that one far server among three does
// not make the others seem far too.
double over_the_rest(const Outcome& cluster, const Outcome& server, double Counts::*count) {
  std::vector<double> loads;
  for (const auto& other : cluster.servers) {
    if (other.get() != &server) loads.push_back(load_of(*other, count));
  }
  std::ranges::sort(loads);
  const double own = load_of(server, count);
  const double median = std::clamp(own, loads[(loads.size() - 1) / 2], loads[loads.size() / 2]);
  return median > 0 ? own / median : 1;
}

}  // namespace

std::vector<Outlier> outliers_of(const Outcome& cluster) {
  std::vector<Outlier> outliers;
  if (cluster.servers.size() < 2) return outliers;
  for (const auto& server : cluster.servers) {
    const double reads = over_the_rest(cluster, *server, &Counts::reads);
    const double storage = over_the_rest(cluster, *server, &Counts::storage_reads);
    // Of two servers, only the busier is pointed out.
    const bool is_light = cluster.servers.size() > 2 && reads * threshold::far_load <= 1;
    if (reads >= threshold::far_load || is_light) {
      outliers.push_back({server->server, false, reads});
    } else if (storage >= threshold::far_load &&
               ratio(server->storage_reads, server->reads) > threshold::misses_worth_a_capture) {
      outliers.push_back({server->server, true, storage});
    }
  }
  std::ranges::stable_sort(outliers, std::greater(), &Outlier::factor);
  return outliers;
}

}  // namespace bcsim::trials
