// RocksDB's block cache trace: records of u64 microseconds, u8 type, u32 length and a payload.
#pragma once

#include "traces/formats/format.hpp"

namespace bcsim {

Format rocksdb_format();

}  // namespace bcsim
