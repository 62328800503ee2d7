// A RegionServer's clients and store files, as the block cache sees them. docs/workloads.md
// explains each field.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/clock.hpp"
#include "traces/rows.hpp"

namespace bcsim {

struct Workload {
  struct Table {
    // The hours may span midnight.
    bool scans_at(Nanos time_of_day) const {
      const bool has_begun = time_of_day >= scans_from;
      const bool has_not_ended = time_of_day < scans_until;
      return scans_from <= scans_until ? has_begun && has_not_ended : has_begun || has_not_ended;
    }

    bool has_hours() const { return scans > 0 && (scans_from > 0 || scans_until < day); }

    std::string name;
    uint64_t rows = 1'000'000;
    uint64_t row_size = kib;
    uint64_t block_size = 64 * kib;
    uint64_t regions = 1;
    bool bloom = true;
    bool in_memory = false;

    // Weights, against those of all tables.
    double gets = 0;
    double scans = 0;
    double puts = 0;

    double skew = 0.9;
    double put_skew = 0;
    uint64_t hot_run = 1;           // neighbouring rows that are about equally popular
    double recent_gets = 0;         // the share of gets that ask for a row lately put
    uint64_t recent_puts = 10'000;  // how many puts ago, on average
    uint64_t scan_rows = 1000;
    bool scan_caching = true;
    // Scans are made only between these times of each day, which begins with the trace.
    Nanos scans_from = 0;
    Nanos scans_until = day;
  };

  uint64_t seed = 1;
  uint64_t operations = 1'000'000;
  double rate = 1000;  // operations a second
  uint64_t memstore_size = gib;
  uint64_t flush_size = 128 * mib;
  uint64_t compaction_threshold = 3;
  bool cache_on_write = false;
  bool cache_compacted_on_write = false;
  bool prefetch = false;
  std::vector<Table> tables;
};

// The same seed gives the same client operations at the same times, whatever the server's
// settings, so that those can be compared. `with_files` adds the rows that what-ifs need: the
// files' events, every block written, causes, ranges, and a mark on the reads of scans.
std::unique_ptr<RowSource> generate_rows(const Workload& workload, TraceNotes& notes,
                                         bool with_files = false);

}  // namespace bcsim
