#include "sim/server/site_settings.hpp"

#include "policies/hbase/first_level.hpp"
#include "policies/hbase/profile.hpp"

namespace bcsim {

std::string_view key_in(Release release, const Setting& setting) {
  const bool is_renamed = setting.old_key.empty() || release.in(profile::min_block_size_renamed);
  return is_renamed ? setting.key : setting.old_key;
}

Overrides site_settings(SiteValues& values, const PolicyInfo& policy, bool timed) {
  Run usual = *resolve({&policy, gib, gib, values.release()}, {timed});
  // Which settings there are depends on the first tier.
  if (usual.setting(first_level_key) != nullptr) {
    if (const auto level = values.text(first_level_key)) {
      usual.overrides[first_level_key] = *level;
      usual = *resolve(usual, {timed});
    }
  }
  Overrides settings;
  for (const Settings::Resolved& resolved : usual.settings) {
    const Setting& setting = resolved.setting;
    std::optional<std::string> value =
        values.setting(key_in(values.release(), setting), resolved.type);
    if (!value && !setting.old_key.empty()) value = values.setting(setting.old_key, resolved.type);
    if (value) settings.emplace(setting.key, *value);
  }
  return settings;
}

Overrides site_what_ifs(SiteValues& values, const std::optional<ServerSetup>& recorded) {
  const auto read = [](SiteValues& from) {
    Overrides found;
    for (const SwitchInfo& info : all_switches) {
      if (!needs_files(info.which)) continue;
      if (const auto value = from.setting(info.key, "flag")) found.emplace(info.key, *value);
    }
    if (const auto bytes = from.text(compaction_threshold_key))
      found.emplace(compaction_threshold_key, compaction_threshold_of(*bytes));
    if (const auto delay = from.whole(prefetch_delay_key))
      found.emplace(prefetch_delay_key, std::to_string(*delay));
    return found;
  };
  Overrides wanted = read(values);
  if (!recorded) return wanted;
  SiteValues recorded_values({recorded->properties.begin(), recorded->properties.end()}, {},
                             values.release());
  Overrides before = read(recorded_values);
  for (Overrides* side : {&wanted, &before}) side->merge(usual_server_what_ifs());
  std::erase_if(wanted,
                [&](const auto& setting) { return before.at(setting.first) == setting.second; });
  return wanted;
}

PropertyList setting_properties(const Run& run) {
  PropertyList properties;
  for (const Settings::Resolved& resolved : run.settings) {
    const Setting& setting = resolved.setting;
    const bool given =
        run.overrides.contains(setting.key) || run.overrides.contains(setting.old_key);
    if (given && !setting.key.starts_with("bcsim.") && !is_table_key(setting.key))
      properties.emplace_back(key_in(run.release, setting), resolved.text);
  }
  return properties;
}

}  // namespace bcsim
