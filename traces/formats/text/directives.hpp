#pragma once

#include <string_view>

#include "traces/formats/reading.hpp"

namespace bcsim {

// Acts on a comment of a native trace, given without its '#', if that is one of "bcsim-trace: 1",
// "sample_rate: 0.1" and "dropped: 7". Returns whether it set the sample rate. Throws InputError.
bool take_directive(std::string_view comment, Reading& reading);

}  // namespace bcsim
