// libCacheSim's binary formats that tell reads from writes. As there, a request is one block.
#pragma once

#include "traces/formats/format.hpp"

namespace bcsim {

Format oracle_op_format();
Format lcs_format();
Format vscsi_format();

}  // namespace bcsim
