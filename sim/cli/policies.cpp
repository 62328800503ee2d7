#include <cmath>
#include <set>

#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"
#include "sim/engine/run.hpp"
#include "sim/output/json_fields.hpp"
#include "sim/output/text_table.hpp"

namespace bcsim {
namespace {

struct PolicyListing {
  About about;
  std::vector<Settings::Resolved> settings;
};

std::vector<PolicyListing> list_policies(const Arguments& arguments) {
  const std::optional<Release> release = arguments.parse("hbase", Release::parse);
  std::vector<const PolicyInfo*> chosen;
  for (const std::string& name : arguments.list("name")) chosen.push_back(&find_policy(name));
  for (const PolicyInfo& policy : all_policies()) {
    const bool exists = !release || release->in(policy.about.releases.value_or(Releases{}));
    if (!arguments.has("name") && exists) chosen.push_back(&policy);
  }
  std::vector<PolicyListing> listings;
  for (const PolicyInfo* policy : chosen) {
    const RunSpec run{policy, gib, gib, policy->release_for(release), {}};
    listings.push_back({policy->about, resolve(run, {arguments.flag("timed")})->settings});
  }
  return listings;
}

Json policies_json(const std::vector<PolicyListing>& listings) {
  Json policies = Json::array();
  for (const PolicyListing& listing : listings) {
    const Json defaults = json_of(listing.settings);
    Json settings = Json::array();
    for (const Settings::Resolved& resolved : listing.settings) {
      const Setting& setting = resolved.setting;
      settings.push_back(fields({{"key", setting.key},
                                 {"type", resolved.type},
                                 {"default", defaults.at(std::string(setting.key))},
                                 {"min", setting.min},
                                 {"max", std::isinf(setting.max) ? Json() : Json(setting.max)},
                                 {"releases", setting.releases.describe()},
                                 {"timed_only", setting.timed_only},
                                 {"help", setting.help}}));
    }
    const About& about = listing.about;
    policies.push_back(
        fields({{"name", about.name},
                {"summary", about.summary},
                {"tiers", about.tiers},
                {"releases", about.releases ? Json(about.releases->describe()) : Json()},
                {"settings", std::move(settings)}}));
  }
  return fields({{"schema", result_schema}, {"policies", std::move(policies)}});
}

std::string setting_text(const Settings::Resolved& resolved) {
  const Setting& setting = resolved.setting;
  std::string facts = resolved.type;
  if (!std::isinf(setting.max)) facts += fmt::format(", {} to {}", setting.min, setting.max);
  if (std::isinf(setting.max) && setting.min > 0) facts += fmt::format(", from {}", setting.min);
  if (setting.releases.spans != Releases{}.spans) facts += "; HBase " + setting.releases.describe();
  return wrapped(fmt::format("{} = {}", setting.key, resolved.text), 4) +
         wrapped(fmt::format("{} ({})", setting.help, facts), 8);
}

std::string policies_text(const std::vector<PolicyListing>& listings) {
  std::string text;
  std::set<std::string> listed;
  for (const PolicyListing& listing : listings) {
    const About& about = listing.about;
    text += fmt::format("{}\n{}", about.name,
                        wrapped(std::string(about.summary) +
                                    (about.releases ? ". HBase " + about.releases->describe() : ""),
                                2));
    size_t repeated = 0;
    for (const Settings::Resolved& resolved : listing.settings) {
      const std::string lines = setting_text(resolved);
      if (listed.insert(lines).second) {
        text += lines;
      } else {
        ++repeated;
      }
    }
    if (repeated > 0)
      text += fmt::format("    and {} of the settings above; `bcsim policies {}` shows all\n",
                          repeated, about.name);
    text += "\n";
  }
  return text;
}

ExitCode execute_policies(Arguments& arguments) {
  const std::vector<PolicyListing> listings = list_policies(arguments);
  write_output(
      arguments, [&] { return policies_json(listings); }, [&] { return policies_text(listings); });
  return exit_done;
}

}  // namespace

Command policies_command() {
  return {"policies",
          "List the cache policies, with their settings and defaults",
          {{{"name", "NAME", "Only these policies", Flag::Kind::positionals},
            {"hbase", "RELEASE", "As in this release"},
            {"timed", "", "Include the settings of timed runs"}},
           output_flags()},
          "  bcsim policies\n  bcsim policies bucket --hbase 1.7 --timed",
          execute_policies};
}

}  // namespace bcsim
