// libCacheSim's oracleGeneral: no header, and records of
//   u32 time in seconds, u64 id, u32 size, i64 position from 1 of the id's next record, or -1.
#pragma once

#include "traces/formats/format.hpp"

namespace bcsim {

inline constexpr size_t oracle_record_bytes = 24;

Format oracle_general_format();

// Whether the head is records of this length that start as above and end with a next position.
// There is no magic number, so some block must have a size, and no two ids may claim one position.
bool looks_like_oracle_records(const Head& head, size_t record_bytes);

}  // namespace bcsim
