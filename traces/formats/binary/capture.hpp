// The binary form that the capture agent's command writes, which docs/trace-formats.md specifies.
#pragma once

#include "traces/formats/format.hpp"

namespace bcsim {

Format capture_format();

}  // namespace bcsim
