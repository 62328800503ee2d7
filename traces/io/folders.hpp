#pragma once

#include <string>
#include <vector>

namespace bcsim {

// `paths` with each folder replaced by its files, in order of name, without hidden files and
// subfolders. Throws InputError for a folder that is empty or cannot be read.
std::vector<std::string> files_of(const std::vector<std::string>& paths);

}  // namespace bcsim
