#include "sim/server/dead_keys.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/text.hpp"
#include "policies/registry.hpp"
#include "sim/engine/run.hpp"
#include "sim/server/site_keys.hpp"
#include "sim/server/site_settings.hpp"
#include "sim/whatif/what_ifs.hpp"

namespace bcsim {
namespace {

// HBase reads these, and no replay depends on them.
constexpr std::array unmodelled_keys = {
    "hbase.block.data.cacheonread",
    "hbase.blockcache.external.class",
    "hbase.blockcache.stats.period.minutes",
    "hbase.blockcache.stats.periods",
    "hbase.bucketcache.block.orphan.evictgraceperiod.seconds",
    "hbase.bucketcache.persist.intervalinmillis",
    "hbase.bucketcache.persistence.chunksize",
    "hbase.bucketcache.persistent.file.integrity.check.algorithm",
    "hbase.lru.cache.heavy.eviction.bytes.size.limit",
    "hbase.offheapcache.minblocksize",
    "hbase.blockcache.minblocksize"};

// No two of HBase's keys are so alike, unless bcsim knows both.
constexpr size_t letters_in_a_slip = 2;

bool is_a_slip(const std::string& key, const std::set<std::string>& keys) {
  return !keys.contains(key) && std::ranges::any_of(keys, [&](const std::string& other) {
    return edit_distance(lower_case(key), lower_case(other)) <= letters_in_a_slip;
  });
}

bool looks_like_a_cache_key(const std::string& key) {
  const std::string name = lower_case(key);
  if (!name.starts_with("hbase.") && !name.starts_with("hfile.")) return false;
  return !name.starts_with("hbase.ui.") && !name.starts_with("hbase.master.") &&
         std::ranges::any_of(std::array{"blockcache", "block.cache", "bucketcache", "bucket.cache",
                                        "offheapcache", "hbase.lru.", "block.data.cache", "onwrite",
                                        "blocksonopen", "blocksonclose"},
                             [&](const char* mark) { return name.find(mark) != name.npos; });
}

std::set<std::string> keys_of(const PolicyInfo& policy, Release release) {
  std::set<std::string> keys;
  if (!policy.about.releases || !release.in(*policy.about.releases)) return keys;
  const Expected<Run> run = resolve({&policy, gib, gib, release}, {.timed = true});
  for (size_t i = 0; run && i < run->settings.size(); ++i) {
    const Setting& setting = run->settings[i].setting;
    keys.emplace(key_in(release, setting));
    if (!setting.old_key.empty()) keys.emplace(setting.old_key);
  }
  return keys;
}

std::set<std::string> keys_in(Release release) {
  std::set<std::string> keys(unmodelled_keys.begin(), unmodelled_keys.end());
  keys.insert(site_key::choosing_the_cache.begin(), site_key::choosing_the_cache.end());
  keys.insert(site_key::sharing_the_memory.begin(), site_key::sharing_the_memory.end());
  keys.insert({site_key::index_file, site_key::compressed});
  for (const auto& [key, usual] : usual_server_what_ifs()) keys.insert(key);
  for (const PolicyInfo& policy : all_policies()) keys.merge(keys_of(policy, release));
  std::erase_if(keys, [](const std::string& key) { return key.starts_with("bcsim."); });
  return keys;
}

// The caches call the same thing a percentage and a factor.
std::vector<std::string> words_in(const std::string& key) {
  std::vector<std::string> words = split(lower_case(key), '.');
  std::ranges::replace(words, "percentage", "factor");
  return words;
}

// A key that is made up of another cache's words is nearer in words than in letters.
std::string key_meant(const std::string& key, const std::set<std::string>& keys) {
  const std::vector<std::string> words = words_in(key);
  const auto remoteness = [&](const std::string& other) {
    const std::vector<std::string> others = words_in(other);
    const size_t letters = edit_distance(lower_case(key), lower_case(other));
    const auto shared = std::ranges::count_if(
        others, [&](const std::string& word) { return std::ranges::count(words, word) > 0; });
    const bool is_same_cache = words.size() > 1 && others[1] == words[1];
    return std::tuple(std::min(letters, letters_in_a_slip + 1), -shared - (is_same_cache ? 1 : 0),
                      letters);
  };
  return *std::ranges::min_element(keys, {}, remoteness);
}

}  // namespace

std::vector<std::string> dead_key_warnings(const Overrides& properties,
                                           const std::set<std::string, std::less<>>& consulted,
                                           const Server& server) {
  constexpr size_t most_warnings = 20;
  const std::set<std::string> keys = keys_in(server.release);
  std::vector<std::string> warnings;
  for (const auto& [key, value] : properties) {
    if (warnings.size() == most_warnings) break;
    if (consulted.contains(key) || !(looks_like_a_cache_key(key) || is_a_slip(key, keys))) continue;
    if (keys.contains(key)) {
      if (server.engine.empty() && key.starts_with("hbase.bucketcache."))
        warnings.push_back(fmt::format("HBase ignores {} without {}", key, site_key::engine));
    } else if (keys_in(Release()).contains(key)) {
      warnings.push_back(fmt::format("HBase {} ignores {}, which only later releases have",
                                     server.release.name(), key));
    } else {
      warnings.push_back(fmt::format("HBase {} has no key {}, and ignores it; did you mean '{}'?",
                                     server.release.name(), key, key_meant(key, keys)));
    }
  }
  return warnings;
}

}  // namespace bcsim
