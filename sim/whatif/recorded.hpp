// How the server treated each column family while its trace was recorded.
#pragma once

#include <span>

#include "sim/whatif/block_shape.hpp"
#include "sim/whatif/what_ifs.hpp"
#include "traces/trace_reader.hpp"

namespace bcsim {

// One column family of one table, over all its regions.
struct Store {
  TenantId tenant = 0;
  FamilyId family_id = 0;
  std::string table;   // empty for rows without a tenant
  std::string family;  // empty if the trace has none
  // From the capture's set-up, or else as the rows show them.
  Switches attributes;
  std::set<Switch> mixed;   // interleaved servers had different values of these
  std::set<Switch> pinned;  // the table or the family has a value of its own for their keys

  uint64_t reads = 0;
  uint64_t in_memory_reads = 0;
  uint64_t data_reads = 0;
  uint64_t caching_data_reads = 0;
  uint64_t scan_reads = 0;  // of those
  // The first reads of data blocks stand for the misses, whatever the cache.
  uint64_t first_reads = 0;
  uint64_t stepped_first_reads = 0;
  uint64_t flushed_blocks = 0;
  uint64_t compacted_blocks = 0;
  uint64_t opens = 0;   // of files, those that were open at the start included
  uint64_t closes = 0;  // of files whose region closed

  // Only a trace with ranges has one of these two, and only if what-ifs needed the ranges.
  std::optional<BlockShape> shape;
  std::string why_no_shape;

  std::string name() const { return family.empty() ? table : table + "/" + family; }
  bool is_named(std::string_view target) const { return target == table || target == name(); }
  bool has(Switch which) const;
  // How many of its rows the switch acts on.
  uint64_t rows_for(Switch which) const;
};

struct Recorded {
  std::vector<Store> stores;  // in order of their tenant, and then their family
  ServerSwitches server;
  bool hides_scans = false;  // a sample that does not mark them has lost the order that shows them
  std::set<std::string> unsampled_tables;  // only its totals name these
  bool follows_files = false;  // the trace has rows for writing, opening or closing them

  bool has_ranges = false;

  bool server_has(Switch which) const;
};

// Sets the switches that a set-up states for a family.
void take_attributes(Switches& switches, const ServerSetup::Properties& stated);

// The switches for whose keys it states a value of the family's own.
std::set<Switch> pinned_in(const ServerSetup::Properties& stated);
// The BLOCKSIZE that it states, if that is one.
std::optional<uint32_t> block_size_in(const ServerSetup::Properties& stated);
// The BLOCKSIZE that the what-ifs give this family, or else its table.
std::optional<uint32_t> block_size_for(const Store& store, const WhatIfs& what_ifs);

// Builds a Recorded from all the rows of a trace.
class StoreCounter {
 public:
  void add(const Access& row);
  // For a read that add() has already seen.
  void add_scan(const Access& read);
  Recorded finish(const TraceSummary& trace);

 private:
  struct Counts {
    Store store;
    Switches seen;  // the switches whose effect is in the rows
    bool has_rows = false;
  };

  Counts& counts_of(const Access& row);
  void infer_server_switches(Recorded& recorded) const;

  std::vector<std::vector<Counts>> counts_;  // by tenant and family
  bool follows_files_ = false;
  bool after_close_ = false;
  Access close_;
};

// A file closes with its region for any cause but these, after which HBase drops its blocks anyway.
inline bool closes_with_region(const Access& row) {
  return row.op == Op::close && row.cause() != Cause::compaction && row.cause() != Cause::split;
}

}  // namespace bcsim
