#pragma once

#include <deque>
#include <set>

#include "common/random.hpp"
#include "traces/notes.hpp"
#include "traces/synthetic/store_file.hpp"

namespace bcsim {

// What all regions of a server share.
struct RegionHost {
  struct Row {
    Access access;
    BlockKey key;
  };

  Workload workload;
  Names& file_names;
  Random salts;
  bool with_files;
  Nanos now = 0;
  uint32_t scanners = 0;  // so many have been numbered
  std::deque<Row> rows;   // made, and not yet handed on
};

// One range of a table's rows: a MemStore over store files. Its methods add the block cache
// traffic that they cause to the host's rows.
class Region {
 public:
  // Starts with `rows` in one file, as after a major compaction.
  Region(RegionHost& host, const Workload::Table& table, TenantId tenant, const RowSet& rows);

  uint64_t first_row() const { return files_.front().rows()[0]; }
  uint64_t memstore_bytes() const { return memstore_puts_ * table_.row_size; }

  void get(uint64_t row);
  void scan(uint64_t first, uint64_t end);
  void put(uint64_t row);
  // Writes the MemStore to a file, and compacts if that makes too many.
  void flush();

 private:
  void compact();
  // `input_bytes` is of a compaction.
  void add_file(RowSet rows, Cause cause, uint64_t input_bytes = 0);
  // Reads the data blocks of rows first to end - 1 from `oldest` and all newer files, by row.
  void read_merged(size_t oldest, uint64_t first, uint64_t end, bool for_scan);
  // Follows the read of a data block with the range of the rows from `place` up to `end`.
  void emit_range(const StoreFile& file, uint64_t place, uint64_t end, UsedRange range);
  void emit_event(Op op, const StoreFile& file, Cause cause, uint64_t bytes = 0);
  void emit_blocks(Op op, const StoreFile& file, Cause cause);
  void emit(Op op, const StoreFile& file, const std::optional<StoreFile::Block>& block);

  RegionHost& host_;
  const Workload::Table& table_;
  const TenantId tenant_;
  std::vector<StoreFile> files_;  // oldest first
  std::set<uint64_t> memstore_;
  uint64_t memstore_puts_ = 0;  // a row put twice takes room twice until it is flushed
};

}  // namespace bcsim
