#include "sim/experiment/starting_point.hpp"

#include <algorithm>

#include "sim/server/site_settings.hpp"

namespace bcsim {
namespace {

// Without --hbase, the file is read as the newest release that a chosen policy runs as.
std::vector<Release> releases_of(const Experiment& experiment) {
  if (!experiment.releases.empty()) return experiment.releases;
  std::optional<Release> newest;
  for (const PolicyInfo* policy : experiment.policies)
    newest = std::max(newest, std::optional(policy ? policy->about.usual_release : Release()));
  return {newest.value_or(Release())};
}

}  // namespace

StartingPoint::StartingPoint(const Experiment& experiment)
    : site{.heap = experiment.heap, .direct_memory = experiment.direct_memory} {
  if (!experiment.site_file) {
    if (site.direct_memory) fail("--direct-memory applies only with --hbase-site");
    return;
  }
  name = experiment.site_file->paths.front();
  warnings = experiment.site_file->warnings;
  site.properties = experiment.site_file->properties;
  for (const SettingSweep& setting : experiment.settings)
    site.overrides[setting.key] = setting.values.front();

  at_place(name, [&] {
    read_server(experiment);
    if (experiment.policies.empty()) read_settings(experiment, *server.value().policy);
    for (const PolicyInfo* policy : experiment.policies) {
      if (policy && policy->about.releases) read_settings(experiment, *policy);
    }
  });
}

void StartingPoint::read_server(const Experiment& experiment) {
  for (const Release release : releases_of(experiment)) {
    SiteValues values(site.properties, site.overrides, release);
    const Server read = *Server::from_properties(values, {site.heap.value(), site.direct_memory});
    if (!server) server = read;
    if (!server->builds_the_same_cache(read)) {
      fail(
          "HBase {} and {} build different caches from it; run them apart, or as cases of a "
          "--config",
          server->release.name(), release.name());
    }
    keep_notes(values);
  }
}

void StartingPoint::read_settings(const Experiment& experiment, const PolicyInfo& policy) {
  for (const Release release : policy_releases(policy, experiment.releases)) {
    SiteValues values(site.properties, site.overrides, release);
    settings[{&policy, release}] = site_settings(values, policy, experiment.measuring.timed);
    keep_notes(values);
  }
}

void StartingPoint::keep_notes(const SiteValues& values) {
  consulted_keys.insert(values.consulted_keys().begin(), values.consulted_keys().end());
  for (const std::string& warning : values.warnings()) {
    const std::string placed = fmt::format("{}: {}", name, warning);
    if (std::ranges::find(warnings, placed) == warnings.end()) warnings.push_back(placed);
  }
}

std::vector<Release> policy_releases(const PolicyInfo& policy, const std::vector<Release>& named) {
  if (named.empty()) return {policy.release_for(std::nullopt)};
  std::vector<Release> releases;
  releases.reserve(named.size());
  for (const Release release : named) releases.push_back(policy.release_for(release));
  return releases;
}

}  // namespace bcsim
