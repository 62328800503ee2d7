#include "sim/experiment/starting_point.hpp"

#include <algorithm>

#include "sim/server/dead_keys.hpp"
#include "sim/server/site_settings.hpp"
#include "sim/thresholds.hpp"

namespace bcsim {

StartingPoint::StartingPoint(const Experiment& experiment,
                             const std::optional<ServerSetup>& captured)
    : heap_(experiment.heap),
      direct_memory_(experiment.direct_memory),
      named_releases_(experiment.releases) {
  if (captured) take_capture(*captured, !experiment.site_file);
  if (experiment.site_file) {
    if (!heap_)
      fail(
          "--hbase-site gives sizes as shares of the heap; add the server's -Xmx, as in --heap "
          "32g");
    name = experiment.site_file->paths.front();
    std::ranges::copy(experiment.site_file->warnings, std::back_inserter(warnings));
    properties = experiment.site_file->properties;
    is_a_draft = experiment.site_file_is_a_draft;
  } else if (captured && heap_) {
    name = "the capture's set-up";
  } else {
    if (direct_memory_ && !captured) fail("--direct-memory applies only with --hbase-site");
    return;
  }
  for (const SettingSweep& setting : experiment.settings)
    overrides[setting.key] = setting.values.front();

  const auto read = Expected<bool>::from([&] {
    at_place(name, [&] { read_properties(experiment); });
    return true;
  });
  if (read) return;
  // A cache that the flags describe in full can do without the capture's.
  if (experiment.site_file || experiment.policies.empty() || experiment.sizes.empty())
    fail("{}", read.refusal());
  warnings.push_back("left out " + read.refusal());
  server.reset();
  settings.clear();
  properties.clear();
  overrides_as_read.clear();
}

void StartingPoint::take_capture(const ServerSetup& captured, bool with_properties) {
  if (!captured.release.empty()) {
    const auto release = Expected<Release>::from([&] { return Release::parse(captured.release); });
    if (release) captured_release = *release;
    if (!release && named_releases_.empty())
      warnings.push_back(fmt::format("the capture's release is left out; name one with --hbase: {}",
                                     release.refusal()));
  }
  if (!heap_) {
    heap_ = captured.heap ? captured.heap : captured.xmx;
    xmx_ = captured.xmx;
  }
  if (!direct_memory_) direct_memory_ = captured.direct_memory;
  if (with_properties) properties.insert(captured.properties.begin(), captured.properties.end());
  measured.insert(captured.measured.begin(), captured.measured.end());
}

std::vector<Release> StartingPoint::releases_of(const PolicyInfo& policy) const {
  if (named_releases_.empty()) {
    const bool has_it =
        captured_release && captured_release->in(policy.about.releases.value_or(Releases()));
    return {policy.release_for(has_it ? captured_release : std::nullopt)};
  }
  std::vector<Release> releases;
  releases.reserve(named_releases_.size());
  for (const Release release : named_releases_) releases.push_back(policy.release_for(release));
  return releases;
}

Jvm StartingPoint::jvm() const {
  const uint64_t heap = heap_.value_or(gib);
  return {heap, direct_memory_, std::max(heap, xmx_.value_or(heap)), !heap_};
}

void StartingPoint::check_site_file() {
  const Server& built = server.value();
  // HDFS and RPC take direct buffers too, so a limit that is only just enough is not.
  if (built.direct_use() > 0 && direct_memory_ && built.direct_use() >= *direct_memory_) {
    fail("{} {} of direct memory, so {} leaves nothing for HBase's buffers; raise it",
         built.offheap_memstore == 0           ? "the cache takes"
         : built.cache_in_direct_memory() == 0 ? "the MemStore takes"
                                               : "the cache and the MemStore take",
         format_bytes(static_cast<double>(built.direct_use())),
         "a limit of " + format_bytes(static_cast<double>(*direct_memory_)));
  }
  if (built.direct_use() > 0 && direct_memory_ &&
      *direct_memory_ - built.direct_use() < threshold::least_direct_buffers) {
    warnings.push_back(
        fmt::format("{}: only {} of direct memory is left for HDFS and RPC, so the server may run "
                    "out; leave {}",
                    name, format_bytes(static_cast<double>(*direct_memory_ - built.direct_use())),
                    format_bytes(static_cast<double>(threshold::direct_buffers))));
  }
  if (!direct_memory_ && built.direct_use() >= built.jvm.xmx) {
    warnings.push_back(fmt::format(
        "{}: HBase needs -XX:MaxDirectMemorySize above {}, as the JVM's own limit is the heap's "
        "size; --direct-memory checks yours",
        name, format_bytes(static_cast<double>(built.direct_use()))));
  }
  for (const std::string& warning : dead_key_warnings(properties, consulted_keys, built))
    warnings.push_back(fmt::format("{}: {}", name, warning));
}

void StartingPoint::read_properties(const Experiment& experiment) {
  read_server(experiment);
  if (experiment.policies.empty()) read_settings(experiment, *server.value().policy);
  for (const PolicyInfo* policy : experiment.policies) {
    if (policy && policy->about.releases) read_settings(experiment, *policy);
  }
  if (experiment.site_file) check_site_file();
}

// With no release to go by, the properties are read as the newest that a chosen policy runs as.
void StartingPoint::read_server(const Experiment& experiment) {
  std::optional<Release> newest;
  for (const PolicyInfo* policy : experiment.policies)
    newest = std::max(newest, std::optional(policy ? policy->about.usual_release : Release()));
  const Release unnamed = captured_release.value_or(newest.value_or(Release()));
  for (const Release release : named_releases_.empty() ? std::vector{unnamed} : named_releases_) {
    SiteValues values(properties, overrides, release);
    const Server read = *Server::from_properties(values, jvm());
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
  for (const Release release : releases_of(policy)) {
    SiteValues values(properties, overrides, release);
    settings[{&policy, release}] = site_settings(values, policy, experiment.measuring.timed);
    keep_notes(values);
  }
}

void StartingPoint::keep_notes(const SiteValues& values) {
  consulted_keys.insert(values.consulted_keys().begin(), values.consulted_keys().end());
  for (const auto& [key, value] : values.as_read()) {
    if (overrides.contains(key)) overrides_as_read[key] = value;
  }
  for (const std::string& warning : values.warnings()) {
    const std::string placed = fmt::format("{}: {}", name, warning);
    if (std::ranges::find(warnings, placed) == warnings.end()) warnings.push_back(placed);
  }
}

}  // namespace bcsim
