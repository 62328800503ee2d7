// The default output of blkparse: "8,0 3 1 0.000012345 697 Q RA 223490 + 8 [command]".
#pragma once

#include "traces/formats/format.hpp"

namespace bcsim {

Format blkparse_format();

}  // namespace bcsim
