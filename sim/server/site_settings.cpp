#include "sim/server/site_settings.hpp"

#include "policies/hbase/first_level.hpp"
#include "policies/hbase/profile.hpp"

namespace bcsim {
namespace {

std::string_view key_in(Release release, const Setting& setting) {
  const bool is_renamed = setting.old_key.empty() || release.in(profile::min_block_size_renamed);
  return is_renamed ? setting.key : setting.old_key;
}

}  // namespace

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

PropertyList setting_properties(const Run& run) {
  PropertyList properties;
  for (const Settings::Resolved& resolved : run.settings) {
    const Setting& setting = resolved.setting;
    const bool given =
        run.overrides.contains(setting.key) || run.overrides.contains(setting.old_key);
    if (given && !setting.key.starts_with("bcsim."))
      properties.emplace_back(key_in(run.release, setting), resolved.text);
  }
  return properties;
}

}  // namespace bcsim
