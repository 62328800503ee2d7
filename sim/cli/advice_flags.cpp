#include "sim/cli/advice_flags.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "common/output_file.hpp"
#include "sim/cli/flags.hpp"
#include "sim/levers/slot_keys.hpp"
#include "sim/server/site_keys.hpp"

namespace bcsim {

std::vector<Flag> decision_flags() {
  std::vector<Flag> flags = output_flags();
  flags.push_back(
      {"details", "", "Also print how to undo each change, what was rejected, and every server"});
  return flags;
}

std::vector<Flag> advice_flags(const std::string& size_help) {
  std::vector<Flag> flags = experiment_flags();
  std::ranges::find(flags, "size", &Flag::name)->help = size_help;
  flags.push_back({"write-site", "FILE", "Also write the recommended properties to this file"});
  return flags;
}

search::Target read_target(const Arguments& arguments) {
  search::Target target;
  for (const std::string& typed : arguments.all("target"))
    at_place("--target", [&] { target.add(typed); });
  return target;
}

trials::Wanted wanted_cache(const Run& cache, const trials::Replays& replays) {
  trials::Wanted wanted = replays.configs().wanted(cache);
  const ServerConfig& server = replays.configs().server();
  const Expected<Run> today = run_of(server);
  if (server.known == ServerConfig::Known::site && today &&
      !wanted.settings.contains(site_key::slot_sizes))
    wanted.settings.merge(levers::slots_for_all(cache, *today, replays.census()));
  return wanted;
}

std::string site_path(const Arguments& arguments) {
  return arguments.text("write-site", "hbase-site.xml");
}

void check_write_site(const std::vector<Run>& caches, const Arguments& arguments) {
  const auto hbase_has = [](const Run& cache) { return !why_hbase_lacks(cache); };
  if (arguments.has("write-site") && std::ranges::none_of(caches, hbase_has))
    fail("--write-site: {}, so no properties build it", why_hbase_lacks(caches.front()).value());
}

void write_site(const search::Recommendation& found, const Arguments& arguments) {
  if (!arguments.has("write-site")) return;
  check_write_site({*run_of(found.config)}, arguments);
  write_file(site_path(arguments), site_xml(found.approval.apply.edits.properties));
}

void write_decision(const decision::Decision& decision, const Json& json,
                    const Arguments& arguments) {
  print_warnings(decision.warnings);
  write_output(
      arguments, [&] { return json; },
      [&] { return text_of(decision, arguments.flag("details")); });
}

}  // namespace bcsim
