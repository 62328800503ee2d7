#include "sim/experiment/config.hpp"

#include <algorithm>
#include <filesystem>

#include <nlohmann/json.hpp>

#include "sim/experiment/options.hpp"
#include "sim/experiment/workload_file.hpp"
#include "sim/json/json_file.hpp"
#include "sim/json/json_members.hpp"

namespace bcsim {
namespace {

// A config's keys are the flags' names, and its paths are relative to its own folder.
class ConfigReader {
 public:
  explicit ConfigReader(const std::string& path) : path_(path), files_{path} {}

  const std::vector<std::string>& files_read() const { return files_; }

  // `shared_workload`, if any, is what a workload among `members` amends.
  Source source_of(JsonMembers members, const std::string& place, const Json* shared_workload) {
    Source source;
    for (const Option& option : all_options()) {
      const std::string key = option.flag.name == "set" ? "settings" : option.flag.name;
      const Json* const value = members.find(key);
      if (value == nullptr) continue;
      const std::string origin = fmt::format("{}: {}", place, key);
      give(source, option,
           at_place(origin,
                    [&] {
                      if (key == "settings") return assignments_in(*value);
                      if (key == "workload")
                        return std::vector{workload_text(*value, shared_workload)};
                      return values_for(option.flag, *value);
                    }),
           origin);
    }
    at_place(place, [&] { members.refuse_unknown_keys(); });
    return source;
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

  std::string workload_text(const Json& value, const Json* shared) {
    if (!value.is_object()) return located(typed_value(value));
    if (shared == nullptr) return value.dump();
    Json amended =
        shared->is_object()
            ? *shared
            : read_json_file(files_.emplace_back(located(typed_value(*shared))), workload_schema);
    amended.update(value);
    return amended.dump();
  }

  static std::vector<std::string> assignments_in(const Json& settings) {
    if (!settings.is_object()) fail("must be an object of HBase keys and their values");
    std::vector<std::string> assignments;
    for (const auto& setting : settings.items()) {
      for (const std::string& value :
           at_place(setting.key(), [&] { return typed_values(setting.value()); }))
        assignments.push_back(fmt::format("{}={}", setting.key(), value));
    }
    return assignments;
  }

  std::string path_;
  std::vector<std::string> files_;
};

}  // namespace

std::vector<Experiment> read_config(const std::string& path, const Source& command_line) {
  constexpr size_t most_cases = 1000;
  const Json config = read_json_file(path, config_schema);
  ConfigReader reader(path);
  JsonMembers members(config);
  const Json* const cases = members.find("cases");
  if (cases != nullptr && (!cases->is_array() || cases->empty() || cases->size() > most_cases))
    fail("{}: cases: must be a list of 1 to {} objects", path, most_cases);
  const Source shared = reader.source_of(members, path, nullptr);

  std::vector<Experiment> experiments;
  if (cases == nullptr) experiments.push_back(merge({command_line, shared}));
  for (const Json& item : cases == nullptr ? Json::array() : *cases) {
    std::string name = fmt::format("case {}", experiments.size() + 1);
    const std::string place = fmt::format("{}: {}", path, name);
    JsonMembers own = at_place(place, [&] { return JsonMembers(item); });
    at_place(place, [&] { own.read("name", name, [](std::string text) { return text; }); });
    if (std::ranges::find(experiments, name, &Experiment::case_name) != experiments.end())
      fail("{}: two cases are named '{}'", path, name);
    const Source of_case = reader.source_of(own, place, members.find("workload"));
    experiments.push_back(merge({command_line, of_case, shared}));
    experiments.back().case_name = name;
  }
  for (Experiment& experiment : experiments)
    std::ranges::copy(reader.files_read(), std::back_inserter(experiment.other_inputs));
  return experiments;
}

}  // namespace bcsim
