// The server that an experiment starts from. It is the last source: it fills in only what the
// command line and the config leave open.
#pragma once

#include <set>

#include "sim/experiment/experiment.hpp"
#include "sim/server/deployment.hpp"

namespace bcsim {

struct StartingPoint {
  // Throws InputError where HBase would not start with the site file.
  explicit StartingPoint(const Experiment& experiment);

  Site site;
  // The rest is empty without a site file.
  std::string name;
  std::optional<Server> server;
  // What the file gives each chosen policy, in each release that it runs as.
  std::map<std::pair<const PolicyInfo*, Release>, Overrides> settings;
  std::set<std::string, std::less<>> consulted_keys;
  std::vector<std::string> warnings;

 private:
  void read_server(const Experiment& experiment);
  void read_settings(const Experiment& experiment, const PolicyInfo& policy);
  void keep_notes(const SiteValues& values);
};

// The releases that a policy runs as, given those that the user named, if any.
std::vector<Release> policy_releases(const PolicyInfo& policy, const std::vector<Release>& named);

}  // namespace bcsim
