#include "sim/server/site_xml.hpp"

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <set>
#include <sstream>

#include <pugixml.hpp>

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/io/text_file.hpp"

namespace bcsim {
namespace {

constexpr int deepest_site_nesting = 64;
constexpr int most_site_files = 256;

// Without its namespace prefix.
std::string element_name(pugi::xml_node node) {
  const std::string_view name = node.name();
  return lower_case(name.substr(name.find(':') + 1));
}

// Comments and CDATA sections split an element's text into pieces.
std::string element_text(pugi::xml_node node) {
  std::string text;
  for (const pugi::xml_node piece : node.children()) text += piece.value();
  return text;
}

// Between properties, Hadoop expands nothing, so these are Velocity's or envsubst's.
bool has_directives(std::string_view text) {
  return std::ranges::any_of(std::array{"#if", "#foreach", "${"},
                             [&](const char* mark) { return text.find(mark) != text.npos; });
}

[[noreturn]] void refuse_template(const std::string& place) {
  fail("{}: {}", place, unrendered_template);
}

class SiteReader {
 public:
  SiteFile take() { return std::move(site_); }

  void read_file(const std::string& path, int depth) {
    if (++files_ > most_site_files) fail("{}: more than {} includes", path, most_site_files);
    site_.paths.push_back(path);
    const Source source{path, read_text_file(path)};
    pugi::xml_document document;
    const pugi::xml_parse_result parsed =
        document.load_buffer(source.text.data(), source.text.size(),
                             pugi::parse_default | pugi::parse_doctype, pugi::encoding_utf8);
    if (!parsed) {
      if (has_template_marks(source.text)) refuse_template(source.place(parsed.offset));
      fail("{}: not valid XML: {}", source.place(parsed.offset), parsed.description());
    }
    for (const pugi::xml_node node : document.children()) {
      if (node.type() == pugi::node_doctype && std::strstr(node.value(), "<!ENTITY") != nullptr)
        fail("{}: XML entities are not expanded; write out their text", source.place(node));
      if (node.type() == pugi::node_element && depth == 0 && element_name(node) != "configuration")
        fail("{}: <{}> must be inside <configuration>", source.place(node), node.name());
    }
    read_children(source, document, depth);
  }

 private:
  struct Source {
    std::string path;
    std::string text;

    std::string place(ptrdiff_t offset) const {
      const std::string_view before = std::string_view(text).substr(0, std::max(offset, 0L));
      const auto breaks =
          std::max(std::ranges::count(before, '\n'), std::ranges::count(before, '\r'));
      return fmt::format("{}:{}", path, breaks + 1);
    }
    std::string place(pugi::xml_node node) const { return place(node.offset_debug()); }
  };

  void read_children(const Source& source, pugi::xml_node parent, int depth) {
    if (depth > deepest_site_nesting) {
      fail("{}: nested more than {} levels deep; does a file include itself?", source.place(parent),
           deepest_site_nesting);
    }
    for (const pugi::xml_node node : parent.children()) {
      if (const std::string_view text = node.value();
          has_template_marks(text) || has_directives(text)) {
        const auto indent = static_cast<ptrdiff_t>(text.find_first_not_of(" \t\r\n"));
        refuse_template(source.place(node.offset_debug() + indent));
      }
      if (node.type() != pugi::node_element) continue;
      const std::string name = element_name(node);
      if (name == "configuration") {
        read_children(source, node, depth + 1);
      } else if (name == "property") {
        read_property(source, node);
      } else if (name == "include") {
        read_include(source, node, depth + 1);
      } else {
        warn(source, node, fmt::format("<{}> is not a <property>, and is ignored", node.name()));
      }
    }
  }

  void read_property(const Source& source, pugi::xml_node node) {
    Overrides parts;
    for (const pugi::xml_attribute attribute : node.attributes())
      parts[lower_case(attribute.name())] = attribute.value();
    for (const pugi::xml_node part : node.children()) {
      const std::string name = element_name(part);
      if (name == "property" || (name == "name" && parts.contains(name)))
        fail("{}: one <property> holds two; close the first with </property>", source.place(part));
      parts[name] = element_text(part);
      if (has_template_marks(name == "name" ? parts[name] : part.value()))
        refuse_template(source.place(part));
    }
    const std::string key(trim(parts["name"]));
    if (key.empty()) return warn(source, node, "a <property> without a <name> is ignored");
    if (final_.contains(key)) return warn(source, node, key + " is final, so this one is ignored");
    // As in Hadoop, an empty value leaves an earlier one standing.
    if (!trim(parts["value"]).empty()) site_.properties[key] = parts["value"];
    const std::string& final = parts["final"];
    if (final.empty() || !at_place(source.place(node), [&] { return parse_flag(final); })) return;
    final_.insert(key);
    if (final != "true")
      warn(source, node, key + " is taken as final, but HBase needs exactly <final>true</final>");
  }

  void read_include(const Source& source, pugi::xml_node node, int depth) {
    std::string target = node.attribute("href").value();
    if (target.starts_with("file://")) target.erase(0, std::strlen("file://"));
    if (target.empty() || target.find("://") != std::string::npos || node.attribute("xpointer")) {
      fail("{}: an include is followed only to a whole local file; paste its properties in",
           source.place(node));
    }
    const std::filesystem::path file = std::filesystem::path(source.path).parent_path() / target;
    if (std::error_code ignored; std::filesystem::is_regular_file(file, ignored))
      return read_file(file.string(), depth);
    const pugi::xml_node fallback =
        node.find_child([](pugi::xml_node child) { return element_name(child) == "fallback"; });
    if (!fallback) {
      fail("{}: includes {}, which is not there; copy it from the server too", source.place(node),
           file.string());
    }
    warn(source, node, file.string() + " is not there, so the fallback is used");
    read_children(source, fallback, depth);
  }

  void warn(const Source& source, pugi::xml_node node, const std::string& message) {
    constexpr size_t most_warnings = 20;
    if (site_.warnings.size() < most_warnings)
      site_.warnings.push_back(fmt::format("{}: {}", source.place(node), message));
  }

  SiteFile site_;
  std::set<std::string> final_;
  int files_ = 0;
};

}  // namespace

bool has_template_marks(std::string_view text) {
  return std::ranges::any_of(std::array{"{{", "{%", "<%"},
                             [&](const char* mark) { return text.find(mark) != text.npos; });
}

SiteFile read_site_xml(const std::string& path) {
  SiteReader reader;
  reader.read_file(path, 0);
  return reader.take();
}

std::string site_xml(const PropertyList& properties) {
  pugi::xml_document document;
  pugi::xml_node configuration = document.append_child("configuration");
  for (const auto& [key, value] : properties) {
    pugi::xml_node property = configuration.append_child("property");
    property.append_child("name").text() = key.c_str();
    property.append_child("value").text() = value.c_str();
  }
  std::ostringstream text;
  document.save(text, "  ", pugi::format_indent | pugi::format_no_declaration);
  return text.str();
}

}  // namespace bcsim
