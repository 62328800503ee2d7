#include "sim/decision/servers_json.hpp"

#include "sim/decision/fields.hpp"
#include "sim/output/json_fields.hpp"
#include "sim/trials/outliers.hpp"

namespace bcsim::decision {

Json loads_json(const trials::Cluster& cluster, const trials::Outcome& load) {
  const std::vector<trials::Outlier> outliers = trials::outliers_of(load);
  Json servers = Json::array();
  for (const auto& server : load.servers) {
    const auto member = std::ranges::find(cluster.members, server->server, &trials::Member::name);
    const bool is_observed = server->observed_reads > 0;
    servers.push_back(fields(
        {{"name", server->server},
         {"trace", bcsim::json_of(member->trace())},
         {"reads_per_second", or_null(server->per_second(server->reads))},
         {"observed_hit_ratio",
          is_observed ? Json(server->observed_hits / server->observed_reads) : Json()},
         {"outlier", std::ranges::count(outliers, server->server, &trials::Outlier::server) > 0}}));
    servers.back().update(figures_json(*server));
  }
  return servers;
}

Json servers_json(const trials::Outcome* before, const trials::Outcome& after) {
  Json servers = Json::array();
  for (size_t i = 0; i < after.servers.size(); ++i) {
    const trials::Outcome& now = *after.servers[i];
    Json json = fields({{"name", now.server}, {"storage_reads_after", now.storage_reads}});
    json.update(figures_json(now));
    if (before != nullptr) {
      const trials::Outcome& was = *before->servers[i];
      json.update(fields(
          {{"storage_reads_before", was.storage_reads}, {"hit_ratio_before", was.hit_ratio()}}));
      json.update(saving_json(search::Saving::between(was, now)));
    }
    servers.push_back(std::move(json));
  }
  return servers;
}

Json left_out_json(const std::vector<trials::LeftOut>& servers) {
  Json json = Json::array();
  for (const auto& [name, reason] : servers)
    json.push_back(fields({{"name", name}, {"reason", reason}}));
  return json;
}

}  // namespace bcsim::decision
