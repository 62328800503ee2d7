#include "sim/verify/stored_advice.hpp"

#include <nlohmann/json.hpp>

#include "common/text.hpp"
#include "sim/json/json_file.hpp"
#include "sim/json/json_members.hpp"
#include "sim/output/json.hpp"

namespace bcsim::verify {
namespace {

// A null member counts as absent.
template <class Value>
Value member(const Json& object, const char* key, Value fallback = {}) {
  const auto found = object.find(key);
  if (found == object.end() || found->is_null()) return fallback;
  try {
    return found->template get<Value>();
  } catch (const Json::exception&) {
    fail("{}: is not what bcsim writes there", key);
  }
}

Json object_in(const Json& object, const char* key) {
  Json found = member<Json>(object, key, Json::object());
  if (!found.is_object()) fail("{}: must be an object", key);
  return found;
}

void take_what_if(Asked& asked, const std::string& key, const std::string& value) {
  if (!is_table_key(key) && key != about(Switch::scan_caching).key) return;
  WhatIfs::read({{key, value}});
  asked.what_ifs[key] = value;
}

Asked asked_by(const Json& change) {
  using Words = std::vector<std::string>;
  Asked asked;
  const Json properties = object_in(change, "properties");
  for (const auto& [key, value] : properties.items()) asked.site[key] = typed_value(value);
  for (const std::string& key : member<Words>(change, "remove")) asked.site[key];
  for (const std::string& option : split(member<std::string>(change, "jvm_options"), ' ')) {
    constexpr std::string_view heap = "-Xmx";
    constexpr std::string_view direct = "-XX:MaxDirectMemorySize=";
    if (option.starts_with(heap)) asked.xmx = parse_bytes(option.substr(heap.size()));
    if (option.starts_with(direct)) asked.direct_memory = parse_bytes(option.substr(direct.size()));
  }
  const auto flags = member<Words>(change, "flags");
  for (size_t i = 0; i + 1 < flags.size(); ++i) {
    if (flags[i] == "--hbase") asked.release = Release::parse(flags[i + 1]);
  }
  for (const std::string& pair : member<Words>(change, "set")) {
    const size_t equals = pair.rfind('=');
    if (equals == std::string::npos) fail("set: '{}' is not KEY=VALUE", pair);
    take_what_if(asked, pair.substr(0, equals), pair.substr(equals + 1));
  }
  const Json settings = object_in(change, "settings");
  for (const auto& [key, value] : settings.items()) take_what_if(asked, key, typed_value(value));
  return asked;
}

// `groups` have the lines for each set-up, directly or under `part`.
StoredChange change_in(const Json& change, const Json::array_t& groups,
                       const char* part = nullptr) {
  if (!change.is_object()) fail("is not a change");
  StoredChange stored{member<std::string>(change, "title", "The recommended cache")};
  for (const Json& group : groups) {
    Asked& asked =
        stored.groups.emplace_back(asked_by(part != nullptr ? object_in(group, part) : group));
    asked.servers = member<std::vector<std::string>>(group, "servers");
  }
  if (groups.empty()) stored.groups = {asked_by(change)};
  if (change.contains("storage_reads_saved")) {
    const auto saved = member<double>(change, "storage_reads_saved");
    const Json range = object_in(change, "saving_range");
    stored.promise = {member(range, "low", saved), member(range, "high", saved)};
    stored.promised_bytes = member<double>(change, "storage_bytes_saved");
  }
  return stored;
}

std::vector<StoredChange> changes_in(const Json& result) {
  if (!result.contains("changes") && !result.contains("recommended"))
    fail("is not a result of advise, plan or tune; save one with -o advice.json");
  // With one set-up, a change is for every server, whatever the captures were called.
  const auto all_groups = member<Json::array_t>(result, "groups");
  const auto groups_of = [&](const Json& owner) {
    return all_groups.size() > 1 ? member<Json::array_t>(owner, "groups") : Json::array_t();
  };
  std::vector<StoredChange> changes;
  for (const Json& change : member<Json::array_t>(result, "changes")) {
    changes.push_back(at_place(fmt::format("change {}", changes.size() + 1),
                               [&] { return change_in(change, groups_of(change)); }));
  }
  if (const Json together = object_in(result, "together"); !together.empty()) {
    changes.push_back(
        at_place("together", [&] { return change_in(together, groups_of(together)); }));
    changes.back().is_together = true;
  }
  if (const Json recommended = object_in(result, "recommended"); !recommended.empty()) {
    changes.push_back(at_place(
        "recommended", [&] { return change_in(recommended, groups_of(result), "recommended"); }));
  }
  if (changes.empty()) fail("advises no change, so there is nothing to hold the captures against");
  return changes;
}

}  // namespace

StoredAdvice read_advice(const std::string& path) {
  const Json result = read_json_file(path, result_schema);
  return at_place(path, [&] {
    StoredAdvice advice{changes_in(result)};
    if (const auto heap = member<uint64_t>(object_in(result, "today"), "heap_bytes"))
      advice.heap = heap;
    return advice;
  });
}

}  // namespace bcsim::verify
