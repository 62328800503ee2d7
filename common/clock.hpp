#pragma once

#include "common/units.hpp"

namespace bcsim {

inline constexpr Nanos minute = 60 * second;
inline constexpr Nanos hour = 60 * minute;
inline constexpr Nanos day = 24 * hour;

}  // namespace bcsim
