// Data blocks that a cache holds as they are on disk.
#pragma once

#include <vector>

#include "traces/rows.hpp"

namespace bcsim {

inline constexpr const char* cache_compressed_key = "hbase.block.data.cachecompressed";

// The row as hbase.block.data.cachecompressed makes it.
Access in_compressed_form(Access access);

// A table or a family may have its own value of that key, which no setting of the server changes.
// Its rows are rewritten so that they take the same room under either value of the server's.
class OwnCompression {
 public:
  // `notes` must outlive this.
  explicit OwnCompression(const TraceNotes& notes) : notes_(notes) {}

  void apply(std::span<Access> rows);

 private:
  enum class Value : uint8_t { unread, inherited, on, off };

  Value value_of(const Access& row);

  const TraceNotes& notes_;
  std::optional<bool> is_stated_;
  std::vector<std::vector<Value>> values_;  // by tenant and family
};

}  // namespace bcsim
