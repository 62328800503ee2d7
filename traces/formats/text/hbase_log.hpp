// A RegionServer's log, with HFileReaderImpl and HFileBlock at level TRACE.
#pragma once

#include "traces/formats/format.hpp"

namespace bcsim {

Format hbase_log_format();

}  // namespace bcsim
