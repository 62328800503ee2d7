// The server that an experiment starts from: that of the site file, or else of the capture. These
// are the last sources, and fill in only what the command line and the config leave open.
#pragma once

#include <set>

#include "sim/experiment/experiment.hpp"
#include "sim/server/server.hpp"

namespace bcsim {

class StartingPoint {
 public:
  // Throws InputError where HBase would not start with the site file.
  StartingPoint(const Experiment& experiment, const std::optional<ServerSetup>& captured);

  // The releases that a policy runs as: those named, or else the capture's, or else its usual one.
  std::vector<Release> releases_of(const PolicyInfo& policy) const;
  // Where no input states the heap, this has an assumed one.
  Jvm jvm() const;

  Overrides properties;
  Overrides overrides;  // from --set; they win over `properties`
  Overrides overrides_as_read;
  std::optional<Release> captured_release;
  Overrides measured;  // by the capture, for timed runs
  // The rest is empty without a site file or a captured set-up.
  std::string name;
  std::optional<Server> server;
  bool is_a_draft = false;  // then the size of its second tier is only a stand-in
  // What the server's properties give each chosen policy, in each release that it runs as.
  std::map<std::pair<const PolicyInfo*, Release>, Overrides> settings;
  std::set<std::string, std::less<>> consulted_keys;
  std::vector<std::string> warnings;

 private:
  void take_capture(const ServerSetup& captured, bool with_properties);
  void check_site_file();
  void read_properties(const Experiment& experiment);
  void read_server(const Experiment& experiment);
  void read_settings(const Experiment& experiment, const PolicyInfo& policy);
  void keep_notes(const SiteValues& values);

  std::optional<uint64_t> heap_;  // as the JVM reports it
  std::optional<uint64_t> xmx_;   // where it may differ from that
  std::optional<uint64_t> direct_memory_;
  std::vector<Release> named_releases_;
};

}  // namespace bcsim
