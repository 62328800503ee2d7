#include "sim/json/json_file.hpp"

#include <set>

#include <nlohmann/json.hpp>

#include "common/error.hpp"
#include "common/units.hpp"
#include "sim/json/json_members.hpp"
#include "traces/io/text_file.hpp"

namespace bcsim {

namespace {

// Blanks any title or comment lines above the object, and keeps the line numbers.
std::string without_title_lines(std::string text) {
  for (size_t line = 0; line < text.size();) {
    const size_t start = text.find_first_not_of(" \t\r\n", line);
    if (start == std::string::npos) break;
    const size_t end = std::min(text.find_first_of("\r\n", start), text.size());
    const std::string_view content = std::string_view(text).substr(start, end - start);
    if (content.starts_with("/*") || content.starts_with('[') || content.starts_with('"')) break;
    const bool is_comment = content.starts_with("//") || content.starts_with('#');
    if (!is_comment && content.find('{') != std::string_view::npos) break;
    text.replace(start, content.size(), content.size(), ' ');
    line = end;
  }
  return text;
}

}  // namespace

Json parse_json(const std::string& text, const std::string& path, int newest_schema) {
  constexpr int deepest = 64;
  std::vector<std::set<std::string>> open_objects;
  const auto check = [&](int depth, Json::parse_event_t event, const Json& parsed) {
    if (depth > deepest) fail("{}: nested more than {} levels deep", path, deepest);
    if (event == Json::parse_event_t::object_start) open_objects.emplace_back();
    if (event == Json::parse_event_t::object_end) open_objects.pop_back();
    if (event == Json::parse_event_t::key &&
        !open_objects.back().insert(parsed.get<std::string>()).second) {
      fail("{}: the key {} is given twice; keep one", path, parsed.dump());
    }
    return true;
  };

  Json json;
  try {
    json = Json::parse(without_title_lines(text), check, true, true);
  } catch (const Json::exception& error) {
    const std::string_view message = error.what();
    // Some letters of Shift JIS, GBK and Big5 end in the byte of a backslash.
    const bool at_backslash = message.find("after backslash") != std::string_view::npos;
    fail("{}: not valid JSON:{}{}", path, message.substr(message.find(']') + 1),
         at_backslash ? "; write a backslash twice, and save the file as UTF-8" : "");
  }
  if (!json.is_object()) fail("{}: must be a JSON object, in braces", path);
  at_place(path, [&] {
    uint64_t schema = 1;
    JsonMembers(json).read("schema", schema, parse_count);
    if (schema < 1 || schema > static_cast<uint64_t>(newest_schema)) {
      fail("has schema {}, but this bcsim reads numbers up to {}; upgrade bcsim", schema,
           newest_schema);
    }
  });
  return json;
}

Json read_json_file(const std::string& path, int newest_schema) {
  return parse_json(read_text_file(path), path, newest_schema);
}

}  // namespace bcsim
