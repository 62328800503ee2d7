#include "sim/evaluator/memory_guard.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>
#include <optional>

namespace bcsim {
namespace {

// The number after `key` at the start of a line, or with no key the file's first word.
std::optional<uint64_t> number_in(const std::filesystem::path& path, std::string_view key = "") {
  std::ifstream file(path);
  for (std::string word; !key.empty() && file >> word && word != key;)
    file.ignore(std::numeric_limits<std::streamsize>::max(), '\n');
  uint64_t number = 0;
  return file >> number ? std::optional(number) : std::nullopt;
}

// Where one version of cgroups keeps its figures. Cached files are left out of a group's use, as
// the kernel drops them when it must.
struct CgroupFiles {
  const char* mount;
  const char* limit;
  const char* use_key;
};
constexpr CgroupFiles cgroup_v1{"/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss"};
constexpr CgroupFiles cgroup_v2{"/sys/fs/cgroup", "memory.max", "anon"};

// In a container the group's own folder may be missing, and its limit is then at the mount's top.
uint64_t room_in_cgroup(const std::string& root, const CgroupFiles& files,
                        std::filesystem::path group) {
  uint64_t room = UINT64_MAX;
  for (;; group = group.parent_path()) {
    const std::filesystem::path folder = root + files.mount + group.string();
    if (const auto limit = number_in(folder / files.limit)) {
      const uint64_t used = number_in(folder / "memory.stat", files.use_key).value_or(0);
      room = std::min(room, *limit - std::min(*limit, used));
    }
    if (!group.has_relative_path()) return room;
  }
}

uint64_t own_bytes() { return 1024 * number_in("/proc/self/status", "RssAnon:").value_or(0); }

}  // namespace

uint64_t available_memory(const std::string& root) {
  const auto machine_kib = number_in(root + "/proc/meminfo", "MemAvailable:");
  uint64_t room = machine_kib ? 1024 * *machine_kib : UINT64_MAX;
  std::ifstream groups(root + "/proc/self/cgroup");
  // Each line is NUMBER:CONTROLLERS:PATH, and version 2 names no controllers.
  for (std::string number, controllers, path; std::getline(groups, number, ':') &&
                                              std::getline(groups, controllers, ':') &&
                                              std::getline(groups, path);) {
    if (controllers.empty() || controllers.find("memory") != std::string::npos)
      room =
          std::min(room, room_in_cgroup(root, controllers.empty() ? cgroup_v2 : cgroup_v1, path));
  }
  return room;
}

MemoryGuard::MemoryGuard(uint64_t budget) : budget_(budget), bytes_at_start_(own_bytes()) {}

bool MemoryGuard::must_give_way() {
  if (holders_ <= 1 || std::max(own_bytes(), bytes_at_start_) - bytes_at_start_ < budget_)
    return false;
  for (size_t holders = holders_; holders > 1;) {
    if (holders_.compare_exchange_weak(holders, holders - 1)) return exceeded_ = true;
  }
  return false;
}

}  // namespace bcsim
