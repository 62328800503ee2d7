#include <sstream>

#include <nlohmann/json.hpp>

#include "common/error.hpp"
#include "common/text.hpp"
#include "sim/analysis/counters.hpp"
#include "traces/io/lines.hpp"

namespace bcsim {
namespace {

using Bean = nlohmann::json;

constexpr const char* hits_key = "blockCacheHitCount";
constexpr const char* server_query = "/jmx on a RegionServer's web port, which is 16030 by default";

std::optional<double> counter_in(const Bean& bean, const std::string& key) {
  const auto found = bean.find(key);
  if (found == bean.end() || found->is_null()) return std::nullopt;
  if (!found->is_number() || *found < 0 || *found > UINT64_MAX)
    fail("{} is no count; fetch the dump again", key);
  return found->get<double>();
}

std::optional<Counters> counters_in(const Bean& bean, const std::string& cache) {
  const auto counter = [&](const char* name) { return counter_in(bean, cache + name); };
  const std::optional<double> hits = counter("HitCount");
  const std::optional<double> misses = counter("MissCount");
  if (!hits || !misses) return std::nullopt;
  return Counters{.hits = *hits,
                  .misses = *misses,
                  .caching_hits = counter("HitCachingCount"),
                  .caching_misses = counter("MissCachingCount"),
                  .evicted_blocks = counter("EvictionCount"),
                  .failed_inserts = counter("FailedInsertionCount"),
                  .used_bytes = counter("Size"),
                  .free_bytes = counter("FreeSize"),
                  .blocks = counter("Count")};
}

std::string text_in(const Bean& bean, const char* key) {
  const auto found = bean.find(key);
  return found != bean.end() && found->is_string() ? found->get<std::string>() : "";
}

// HBase 0.94 has names of its own, and no BucketCache.
void take_names_of_094(Snapshot& snapshot, const Bean& bean) {
  snapshot.release = Release::parse("0.94");
  snapshot.whole.free_bytes = counter_in(bean, "blockCacheFree");
  snapshot.whole.evicted_blocks = counter_in(bean, "blockCacheEvictedCount");
}

void take_server_bean(Snapshot& snapshot, const Bean& bean) {
  const std::optional<Counters> whole = counters_in(bean, "blockCache");
  if (!whole) fail("it has {} but not blockCacheMissCount; save the whole dump", hits_key);
  snapshot.whole = *whole;
  snapshot.l1 = counters_in(bean, "l1Cache");
  snapshot.l2 = counters_in(bean, "l2Cache");
  snapshot.has_late_counter = whole->caching_misses.has_value();
  if (const auto percent = counter_in(bean, "blockCacheExpressHitPercent"))
    snapshot.caching_hit_ratio = std::min(*percent / 100, 1.0);
  if (bean.contains("blockCacheFree")) take_names_of_094(snapshot, bean);
  snapshot.start_time = counter_in(bean, "regionServerStartTime");
  // A server's name is its host, its port and its start.
  const std::string name = text_in(bean, "tag.serverName");
  snapshot.server = name.empty() ? text_in(bean, "tag.Hostname") : name.substr(0, name.rfind(','));
}

Snapshot snapshot_of(const Bean& dump) {
  const bool has_list = dump.contains("beans") && dump["beans"].is_array();
  std::vector<const Bean*> beans;
  if (!has_list) beans.push_back(&dump);
  for (size_t i = 0; has_list && i < dump["beans"].size(); ++i) beans.push_back(&dump["beans"][i]);
  Snapshot snapshot;
  size_t servers = 0;
  for (const Bean* bean : beans) {
    if (trim(text_in(*bean, "name")) == "java.lang:type=Runtime") {
      if (const auto milliseconds = counter_in(*bean, "Uptime"))
        snapshot.seconds = snapshot.uptime = *milliseconds / 1000;
    }
    if (!bean->contains(hits_key)) continue;
    take_server_bean(snapshot, *bean);
    ++servers;
  }
  if (servers == 0) fail("the dump has no {}; fetch {}", hits_key, server_query);
  if (servers > 1) fail("the dump has {} servers; inspect one at a time", servers);
  return snapshot;
}

// Some lines that were cut from a bean, as in a forum's post, become a bean again.
std::string with_braces(std::string_view text) {
  text = trim(text);
  if (text.ends_with(',')) text.remove_suffix(1);
  return fmt::format("{{{}}}", text);
}

}  // namespace

std::vector<Snapshot> read_jmx_dump(Input input) {
  const std::string name = input.name();
  std::string text;
  for (Lines lines(std::move(input)); const auto line = lines.next();)
    text.append(as_utf8(*line)) += '\n';
  std::istringstream stream(text.find('{') == text.npos ? with_braces(text) : text);
  std::vector<Snapshot> snapshots;
  // HTTP headers or a date may stand before each dump.
  while (!stream.ignore(std::numeric_limits<std::streamsize>::max(), '{').eof()) {
    Bean dump;
    try {
      stream.unget() >> dump;
    } catch (const Bean::exception& fault) {
      fail("{}: the JSON is damaged or cut short; fetch the dump again ({})", name,
           terminal_safe(fault.what()));
    }
    snapshots.push_back(at_place(name, [&] { return snapshot_of(dump); }));
    snapshots.back().place = name;
  }
  if (snapshots.empty()) fail("{}: the dump is empty; fetch {}", name, server_query);
  return snapshots;
}

}  // namespace bcsim
