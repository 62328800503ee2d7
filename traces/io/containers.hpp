#pragma once

#include "traces/io/input.hpp"

namespace bcsim {

// Throws, with the remedy, if the content starts like an archive or another wrapping that bcsim
// does not open. A format without a signature would otherwise take it for records.
void refuse_container(Input& input);

}  // namespace bcsim
