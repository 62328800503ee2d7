#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "traces/block_index.hpp"
#include "traces/compression.hpp"
#include "traces/footprint.hpp"
#include "traces/gaps.hpp"
#include "traces/memstore_use.hpp"
#include "traces/rows.hpp"
#include "traces/totals.hpp"
#include "traces/trace_options.hpp"

namespace bcsim {

// What is known of a trace once it has been read.
struct TraceSummary {
  std::vector<std::string> paths;
  std::string format;
  uint64_t rows = 0;
  uint64_t reads = 0;
  uint64_t blocks = 0;           // that some row reads or inserts
  uint64_t footprint_bytes = 0;  // each of those once, at its first size above zero
  bool has_time = false;
  Nanos start = 0;     // of the first row, as the file has it
  Nanos duration = 0;  // from the first row to the last
  uint64_t time_steps_back = 0;
  // This hashes the rows' content. Blocks and tenants count by number, not name, and times from the
  // first.
  uint64_t fingerprint = 0;
  double sample_rate = 1;
  uint64_t skipped_rows = 0;
  uint64_t dropped_rows = 0;
  std::vector<std::string> tenants;  // by TenantId
  std::vector<std::string> assumptions;
  std::vector<std::string> warnings;
  std::vector<std::string> families;  // by FamilyId
  // These include blocks that were only listed or written. Every block id is below known_blocks.
  uint64_t known_blocks = 0;
  uint64_t known_bytes = 0;
  std::optional<Listing> listing;  // absent if the trace does not say what the cache held
  std::optional<ServerSetup> setup;
  std::vector<ServerSetup> merged_setups;  // those of the servers that --interleave merges
  Gaps gaps;
  // Only a sample has these. The first is known from its first rows on.
  bool has_totals = false;
  uint64_t counted_reads = 0;
  std::shared_ptr<const Totals> totals;
  std::optional<MemStoreUse> memstore;

  Nanos observed_time() const { return gaps.observed_time(0, duration); }
};

// Streams a trace as accesses with dense block ids. Memory follows the distinct blocks.
class TraceReader {
 public:
  using Opener = std::function<std::unique_ptr<RowSource>(const TraceOptions&, TraceNotes&)>;

  explicit TraceReader(const TraceOptions& options);
  TraceReader(const TraceOptions& options, const Opener& open);

  // These see the notes, and the numbered rows with the sizes that the file gives them.
  struct Watchers {
    std::function<void(const Access&)> note;
    std::function<void(std::span<const Access>)> rows;
  };
  void watch(Watchers watchers) { watchers_ = std::move(watchers); }

  // Fills `batch` and returns how many rows that was; fewer than fit only at the end.
  size_t read(std::span<Access> batch);

  uint64_t reads() const { return summary_.reads; }
  // Every block id read so far is below this.
  uint32_t blocks() const { return index_.blocks(); }
  const Catalog& catalog() const { return index_.catalog(); }
  double progress() const;
  // It covers the rows read so far.
  TraceSummary summary() const;

 private:
  size_t take_notes(std::span<Access> rows);
  void find_times(std::span<Access> rows);
  void tally(std::span<Access> rows);

  TraceOptions options_;
  TraceNotes notes_;
  std::unique_ptr<RowSource> source_;
  bool numbered_ = source_->number_blocks();
  BlockIndex index_{notes_.files};
  std::vector<BlockKey> keys_;
  TraceSummary summary_;
  Nanos origin_ = 0;
  Footprint footprint_;
  OwnCompression compression_{notes_};
  Totals totals_;
  MemStoreWatch memstore_;
  Watchers watchers_;
  bool ended_ = false;
};

// The time that --rate gives the row of this number.
inline Nanos time_of_row(uint64_t number, double rate) {
  return static_cast<Nanos>(std::min(static_cast<double>(number) * (second / rate), 0x1.8p62));
}

// Reads a whole trace for its summary alone.
TraceSummary summarise(const TraceOptions& options);

// Throws InputError, with the assumptions and warnings that may explain why nothing was left.
[[noreturn]] void refuse_empty(const TraceSummary& trace, std::string_view lacking);

// Throws InputError for a trace without reads, of which nothing can be measured.
void require_reads(const TraceSummary& trace);

// Throws InputError if a later reading of a trace saw other rows than the first.
void require_same_trace(const TraceSummary& first, const TraceSummary& later);

}  // namespace bcsim
