// Public API: the words in which caches report what they do.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "traces/access.hpp"

namespace bcsim {

inline Priority first_priority(const Access& access) {
  return access.in_memory() ? Priority::memory : Priority::single;
}

constexpr Priority priority_after_hit(Priority priority) {
  return static_cast<Priority>(static_cast<int>(priority) +
                               static_cast<int>(priority == Priority::single));
}

enum class Refusal : uint8_t {
  too_big,
  not_admitted,
  hard_limit,
  queue_full,
  wait_expired,
  no_space,
  disabled
};
inline constexpr std::array<std::string_view, 7> refusal_names = {
    "too_big", "not_admitted", "hard_limit", "queue_full", "wait_expired", "no_space", "disabled"};

}  // namespace bcsim
