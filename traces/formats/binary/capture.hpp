// The binary form that the capture agent's command writes, which docs/capture.md specifies.
#pragma once

#include "traces/formats/format.hpp"

namespace bcsim {

Format capture_format();

}  // namespace bcsim
