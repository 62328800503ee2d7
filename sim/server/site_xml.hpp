// Hadoop's configuration files, of which hbase-site.xml is one.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "policies/settings.hpp"

namespace bcsim {

struct SiteFile {
  Overrides properties;            // the definitions that win, before any ${...} is replaced
  std::vector<std::string> paths;  // its own, and then those that it includes
  std::vector<std::string> warnings;
};

// Follows XIncludes of local files. Throws InputError.
SiteFile read_site_xml(const std::string& path);

using PropertyList = std::vector<std::pair<std::string, std::string>>;

// A whole document.
std::string site_xml(const PropertyList& properties);

// The marks are those of Jinja, Helm and ERB. In a value that nothing reads they do no harm.
bool has_template_marks(std::string_view text);
inline constexpr std::string_view unrendered_template =
    "this is a template that has not been rendered; take the file from a RegionServer, or save "
    "/conf from its web port";

}  // namespace bcsim
