// Public API: one row of a trace.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <string_view>

#include "common/units.hpp"

namespace bcsim {

// Dense: blocks are numbered from 0 in order of first appearance.
using BlockId = uint32_t;
inline constexpr BlockId no_block = std::numeric_limits<BlockId>::max();

// Dense; 0 is "no tenant".
using TenantId = uint16_t;

// Dense; 0 is "no family". Numbers a column family's name, so tables share the id of "cf".
using FamilyId = uint16_t;

inline constexpr Nanos no_time = std::numeric_limits<Nanos>::min();

// Stored traces and fingerprints hold the values of the enums in this file, so they only grow.
enum class Op : uint8_t {
  read,
  insert,
  evict,
  evict_file,
  restart,
  resident,    // the cache held this block at the start, or after the restart just before
  written,     // the block was written to a file; if it was also cached, an insert says so
  create,      // a flush or a compaction began to write the file
  open,        // the file was opened for reading
  prefetched,  // the file's prefetch ran to its end
  close,       // the file was closed; if its blocks were also dropped, an evict_file says so
  // The rest are the notes of traces/notes.hpp, which no policy sees.
  total,     // so many reads of a family came since its last total, sampled or not
  used,      // a get or a scan used this range of a data block
  memstore,  // the MemStores held this much at most, since the last such row
  flush,     // a store was flushed
  age,       // the file's newest cell is so many seconds old
};
inline constexpr std::array<std::string_view, 16> op_names = {
    "read", "insert",     "evict", "evict_file", "restart", "resident", "written", "create",
    "open", "prefetched", "close", "total",      "used",    "memstore", "flush",   "age"};

// Why a block was inserted or written, or a file created, opened or closed.
enum class Cause : uint8_t {
  unknown,
  flush,
  compaction,
  prefetch,
  move,      // its region was assigned or unassigned
  split,     // its region was split or merged
  existing,  // it was so before the trace began
  // Only a flush has these.
  size,      // its region reached the flush size
  pressure,  // the server's MemStores reached their limit
  wal,       // there were too many WAL files
  timer,     // an edit had waited too long
};
inline constexpr std::array<std::string_view, 11> cause_names = {
    "unknown",  "flush", "compaction", "prefetch", "move", "split",
    "existing", "size",  "pressure",   "wal",      "timer"};

enum class Priority : uint8_t { single, multi, memory };
inline constexpr std::array<std::string_view, 3> priority_names = {"single", "multi", "memory"};

enum class Category : uint8_t { data, index, bloom, meta };
inline constexpr std::array<std::string_view, 4> category_names = {"data", "index", "bloom",
                                                                   "meta"};

// HBase's block types. The low two bits are the Category; `index` and `bloom` are for traces that
// know no more than that.
enum class BlockType : uint8_t {
  data = 0,
  encoded_data = 4,
  index = 1,
  leaf_index = 5,
  intermediate_index = 9,
  root_index = 13,
  index_v1 = 17,
  bloom = 2,
  bloom_chunk = 6,
  general_bloom_meta = 10,
  delete_family_bloom_meta = 14,
  meta = 3,
  file_info = 7,
  trailer = 11,
};

constexpr Category category_of(BlockType type) {
  return static_cast<Category>(static_cast<uint8_t>(type) & 3);
}

struct Access {
  enum Flag : uint8_t {
    in_memory_flag = 1,
    no_caching_flag = 2,    // look up, but do not insert on a miss
    observed_hit_flag = 4,  // what the real cache answered, where the trace says
    observed_miss_flag = 8,
    first_use_flag = 16,  // no earlier row read, inserted or listed this block; set by TraceReader
  };

  bool in_memory() const { return (flags & in_memory_flag) != 0; }
  bool caching() const { return (flags & no_caching_flag) == 0; }
  Category category() const { return category_of(type); }

  Cause cause() const { return static_cast<Cause>(details & 15); }
  // Only a `resident` row has a priority.
  Priority priority() const { return static_cast<Priority>(details >> 4 & 3); }
  // The reader did not know which type of block to expect, as when a scanner steps to the next.
  bool untyped() const { return (details & 64) != 0; }
  void set_cause(Cause cause) { details = (details & ~15) | static_cast<uint8_t>(cause); }
  void set_priority(Priority priority) {
    details = (details & ~48) | static_cast<uint8_t>(priority) << 4;
  }
  void set_untyped() { details |= 64; }
  // No file holds this mark: it is worked out for the what-ifs that need it.
  bool in_scan() const { return (details & 128) != 0; }
  void set_in_scan() { details |= 128; }

  // A read or an insert: the rows that the figures count.
  constexpr bool uses_block() const { return op <= Op::insert; }
  // Such a row always has a block id, which is new if no earlier row named the block.
  constexpr bool introduces_block() const {
    return uses_block() || op == Op::resident || op == Op::written;
  }
  // Every row but a note is about one block, about one file, or a restart.
  constexpr bool about_block() const { return introduces_block() || op == Op::evict; }
  constexpr bool about_file() const { return op == Op::evict_file || is_file_event(); }
  constexpr bool is_file_event() const { return op >= Op::create && !is_note(); }
  constexpr bool is_note() const { return op > Op::close; }

  // A file event has no sizes, and keeps these in their place.
  // The file's number, as in Catalog::Block; set by TraceReader.
  uint32_t file() const { return size; }
  // An `open` or `prefetched` row states the file's data blocks. They are 0 if unknown.
  uint32_t data_blocks() const { return heap_size; }
  // A `create` row states the length of a compaction's input files, and an `open` row the length
  // that a prefetch reads. It is rounded up, and 0 if unknown.
  uint32_t total_kib() const { return disk_size; }
  void set_file_totals(uint32_t data_blocks, uint32_t total_kib) {
    size = 0;
    heap_size = data_blocks;
    disk_size = total_kib;
  }

  // In a row about a file, its newest block. no_block where the row concerns no known block.
  BlockId block = no_block;
  uint32_t size = 0;  // serialized bytes
  TenantId tenant = 0;
  BlockType type = BlockType::data;
  uint8_t flags = 0;
  uint32_t heap_size = 0;
  uint32_t disk_size = 0;
  Op op = Op::read;
  uint8_t details = 0;  // bits 0 to 3: the cause; 4 and 5: the priority; 6: untyped; 7: in_scan
  FamilyId family = 0;
  // From a RowSource: as in the file, or no_time. From TraceReader: since the first row, never
  // decreasing.
  Nanos time = no_time;
};
static_assert(sizeof(Access) == 32);

}  // namespace bcsim
