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

}  // namespace bcsim
