// Trace rows as formats and generators produce them: with keys, before blocks have dense ids.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "traces/access.hpp"
#include "traces/names.hpp"
#include "traces/server_setup.hpp"

namespace bcsim {

// A block's identity. A numeric key is an offset in the unnamed file 0; a text key is a file of
// its own, with offset 0.
struct BlockKey {
  uint64_t offset = 0;
  uint32_t file = 0;  // in TraceNotes::files

  bool operator==(const BlockKey&) const = default;
};

// What a source learns beside the rows themselves.
struct TraceNotes {
  Names files;
  Names tenants;
  Names families;
  std::string format;
  std::vector<std::string> assumptions;  // what the format left open, and how it was settled
  std::vector<std::string> warnings;
  uint64_t skipped_rows = 0;  // bad rows passed over under --skip-bad-rows
  uint64_t dropped_rows = 0;  // rows that the capture agent reported losing
  double sample_rate = 1;     // share of blocks captured; known after the first read()
  uint64_t sample_seed = 0;   // tells samples of one rate apart; 0 is the agent's own
  bool has_notes = false;     // some rows may be notes; set before the first of them is read
  bool has_ranges = false;    // `used` rows are sure to come, though perhaps late
  bool has_totals = false;    // known after the first read()
  // The trace starts with all that the cache held, be that nothing. Known after the first read().
  bool listed = false;
  // Known after the first read(), but for `measured`, which may grow and change until the last.
  std::optional<ServerSetup> setup;
  std::vector<ServerSetup> merged_setups;  // those of the servers that --interleave merges
  std::set<Nanos> file_starts;  // the time of each later file's first row, as the file has it
};

// Few enough rows to stay in the CPU's cache between one loop over them and the next.
inline constexpr size_t rows_per_step = 2048;

class RowSource {
 public:
  virtual ~RowSource() = default;

  // Fills the start of two equally long spans and returns how many rows that was; 0 only at the
  // end. Sets every field of an Access but `block`. Throws InputError.
  virtual size_t read(std::span<Access> rows, std::span<BlockKey> keys) = 0;

  // Asks, before the first read(), for rows that are numbered as by BlockIndex::assign(). A source
  // that agrees sets keys only for new blocks and rows without a block.
  virtual bool number_blocks() { return false; }

  // The share of the input consumed so far, or a negative number if that is unknown.
  virtual double progress() const { return -1; }
};

}  // namespace bcsim
