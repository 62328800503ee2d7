#pragma once

#include <atomic>
#include <cstdint>
#include <string>

namespace bcsim {

// The bytes that this process could still take: what the machine has available, or less under the
// limit of its cgroup or of any above that. UINT64_MAX if the system does not say. `root` is put
// before /proc and /sys.
uint64_t available_memory(const std::string& root = "");

// Keeps a pass within memory. The blocks of a trace are not known in advance, so all runs start,
// and one that finds the process over its budget gives way and waits for a later pass.
class MemoryGuard {
 public:
  // The process may grow by `budget` bytes from now.
  explicit MemoryGuard(uint64_t budget);

  void add_holder() { ++holders_; }
  // True if the caller must free its memory, which the last holder never must. Thread-safe.
  bool must_give_way();
  bool was_exceeded() const { return exceeded_; }

 private:
  const uint64_t budget_;
  const uint64_t bytes_at_start_;
  std::atomic<size_t> holders_ = 0;
  std::atomic<bool> exceeded_ = false;
};

}  // namespace bcsim
