#include "sim/cli/config.hpp"

#include <algorithm>
#include <filesystem>
#include <set>

#include <nlohmann/json.hpp>

#include "common/text.hpp"
#include "sim/cli/flags.hpp"
#include "sim/cli/json_file.hpp"
#include "sim/cli/json_members.hpp"
#include "sim/cli/overwrite_guard.hpp"
#include "sim/cli/workload_file.hpp"

namespace bcsim {
namespace {

// A config's keys are the flags' names, and its paths are relative to its own folder.
class ConfigReader {
 public:
  explicit ConfigReader(std::string path) : path_(std::move(path)) {}

  // `shared_workload`, if any, is what a workload among `members` amends.
  void apply(JsonMembers members, const std::string& place, const Json* shared_workload,
             Arguments& arguments) const {
    const bool has_input = arguments.has("trace") || arguments.has("workload");
    for (const std::vector<Flag>& set : {trace_flags(), cache_flags(), replay_flags()}) {
      for (const Flag& flag : set) {
        const std::string key = flag.name == "set" ? "settings" : flag.name;
        const Json* const value = key == "config" ? nullptr : members.find(key);
        if (value == nullptr || (has_input && (key == "trace" || key == "workload"))) continue;
        const std::string origin = fmt::format("{}: {}", place, key);
        at_place(origin, [&] {
          if (key == "settings") return apply_settings(*value, origin, arguments);
          arguments.offer(key,
                          key == "workload" ? std::vector{workload_text(*value, shared_workload)}
                                            : values_for(flag, *value),
                          origin);
        });
      }
    }
    at_place(place, [&] { members.refuse_unknown_keys(); });
    refuse_overwriting_inputs(arguments);
  }

 private:
  std::string located(const std::string& file) const {
    if (file == "-") return file;
    return (std::filesystem::path(path_).parent_path() / file).lexically_normal().string();
  }

  std::vector<std::string> values_for(const Flag& flag, const Json& value) const {
    std::vector<std::string> values =
        flag.kind == Flag::Kind::single ? std::vector{typed_value(value)} : typed_values(value);
    if (flag.name == "trace" || flag.value == "FILE") {
      for (std::string& file : values) file = located(file);
    }
    return values;
  }

  std::string workload_text(const Json& value, const Json* shared) const {
    if (!value.is_object()) return located(typed_value(value));
    if (shared == nullptr) return value.dump();
    Json amended = shared->is_object()
                       ? *shared
                       : read_json_file(located(typed_value(*shared)), workload_schema);
    amended.update(value);
    return amended.dump();
  }

  static void apply_settings(const Json& settings, const std::string& origin,
                             Arguments& arguments) {
    if (!settings.is_object()) fail("must be an object of HBase keys and their values");
    std::set<std::string, std::less<>> overridden;
    for (const std::string& assignment : arguments.all("set"))
      overridden.emplace(trim(assignment.substr(0, assignment.find('='))));
    for (const auto& setting : settings.items()) {
      if (overridden.contains(trim(setting.key()))) continue;
      for (const std::string& value :
           at_place(setting.key(), [&] { return typed_values(setting.value()); })) {
        arguments.append("set", fmt::format("{}={}", setting.key(), value), origin);
      }
    }
  }

  std::string path_;
};

}  // namespace

std::vector<ConfigCase> apply_config(const std::string& path, Arguments& arguments) {
  constexpr size_t most_cases = 1000;
  const Json config = read_json_file(path, config_schema);
  const ConfigReader reader(path);
  JsonMembers shared(config);
  std::vector<ConfigCase> cases;
  if (const Json* const listed = shared.find("cases")) {
    if (!listed->is_array() || listed->empty() || listed->size() > most_cases)
      fail("{}: cases: must be a list of 1 to {} objects", path, most_cases);
    for (const Json& item : *listed) {
      std::string name = fmt::format("case {}", cases.size() + 1);
      const std::string place = fmt::format("{}: {}", path, name);
      JsonMembers own = at_place(place, [&] { return JsonMembers(item); });
      at_place(place, [&] { own.read("name", name, [](std::string text) { return text; }); });
      if (std::ranges::find(cases, name, &ConfigCase::name) != cases.end())
        fail("{}: two cases are named '{}'", path, name);
      cases.push_back({name, arguments});
      reader.apply(own, place, shared.find("workload"), cases.back().arguments);
      reader.apply(shared, path, nullptr, cases.back().arguments);
    }
  }
  reader.apply(shared, path, nullptr, arguments);
  return cases;
}

}  // namespace bcsim
