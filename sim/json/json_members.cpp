#include "sim/json/json_members.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "common/text.hpp"

namespace bcsim {
namespace {

std::string tidy_member_key(std::string_view typed) {
  std::string key = lower_case(trim(typed));
  std::ranges::replace_if(
      key, [](char letter) { return letter == '-' || letter == ' '; }, '_');
  return key;
}

}  // namespace

std::vector<std::string> typed_values(const Json& value) {
  std::vector<std::string> values;
  for (const Json& item : value.is_array() ? value : Json::array({value})) {
    if (item.is_structured() || item.is_null())
      fail("must be a string, a number, true or false, or a list of those");
    values.push_back(item.is_string() ? item.get<std::string>() : item.dump());
  }
  if (values.empty()) fail("the list is empty");
  return values;
}

std::string typed_value(const Json& value) {
  const std::vector<std::string> values = typed_values(value);
  if (values.size() > 1) fail("takes one value, not a list");
  return values.front();
}

JsonMembers::JsonMembers(const Json& object) {
  if (!object.is_object()) fail("must be an object, in braces");
  for (const auto& member : object.items()) {
    if (!members_.emplace(tidy_member_key(member.key()), &member.value()).second)
      fail("the key '{}' is given twice; keep one", member.key());
  }
}

const Json* JsonMembers::find(const std::string& key) {
  known_.push_back(tidy_member_key(key));
  const auto member = members_.find(known_.back());
  return member == members_.end() ? nullptr : member->second;
}

void JsonMembers::refuse_unknown_keys() const {
  for (const auto& [key, value] : members_) {
    if (std::ranges::find(known_, key) == known_.end())
      fail("unknown key '{}'{}", key, suggestion(key, known_));
  }
}

}  // namespace bcsim
