#include "traces/io/folders.hpp"

#include <algorithm>
#include <filesystem>

#include "common/error.hpp"

namespace bcsim {
namespace {

std::vector<std::string> files_in_folder(const std::string& folder) {
  std::vector<std::string> files;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    std::error_code ignored;
    if (!entry.is_directory(ignored) && !entry.path().filename().string().starts_with('.')) {
      files.push_back(entry.path().string());
    }
  }
  if (error) fail("cannot read {}: {}; check the path", folder, error.message());
  if (files.empty()) fail("{}: the folder has no files in it; check the path", folder);
  std::ranges::sort(files);
  return files;
}

}  // namespace

std::vector<std::string> files_of(const std::vector<std::string>& paths) {
  std::vector<std::string> files;
  for (const std::string& path : paths) {
    if (std::error_code ignored; std::filesystem::is_directory(path, ignored)) {
      std::ranges::move(files_in_folder(path), std::back_inserter(files));
    } else {
      files.push_back(path);
    }
  }
  return files;
}

}  // namespace bcsim
