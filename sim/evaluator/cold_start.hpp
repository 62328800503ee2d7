#pragma once

#include <array>
#include <map>
#include <vector>

#include "common/flat_array.hpp"
#include "sim/evaluator/read_counter.hpp"

namespace bcsim {

// The bytes of the cache whose blocks a trace lists, as far as they are known.
struct ListedCache {
  double for_data = 0;
  double for_others = 0;  // 0 if data blocks share the room with them
};

// What a replay cannot know because the server ran before the trace began.
//
// A running cache would have held blocks that the trace does not list. At best they are the very
// blocks that the trace goes on to read first, as many as fit. A read of a block that the trace has
// not yet offered to the cache is an "unknown read": the replay misses it, and that cache may not.
class ColdStart {
 public:
  ColdStart(const ReplayOptions& options, ListedCache listed)
      : reads_(options), listed_cache_(listed) {}

  void feed(const Batch& batch);
  void feed_plain(const PlainBatch& batch);

  // The measured reads that a running cache may have hit where the replay missed, and the reverse.
  struct Uncertainty {
    double more_hits = 0;
    double fewer_hits = 0;
  };
  Uncertainty uncertainty(const Run& run) const;

  // The next two count reads from the start of the trace.
  // The warm-up after which the start no longer matters, or half of the trace if that is less.
  uint64_t warmup_for(std::span<const Run> runs) const;
  // How long a trace must be for that, if new blocks keep coming as in this one's second half.
  double reads_to_settle(const Run& run) const;

 private:
  // Blocks in the order of their first read. They are binned by the bytes up to them, in steps of
  // 0.3%, so that one pass serves every size of cache.
  struct FirstReads {
    struct Bin {
      uint64_t reached_at = 0;  // reads
      uint64_t measured = 0;    // unknown reads
    };

    uint16_t add(uint32_t size, uint64_t now);
    double bytes_at(uint64_t reads) const;
    // Of the blocks between these bytes.
    double unknown_reads(double from, double to) const;

    std::vector<Bin> bins;
    uint64_t bytes = 0;
    uint64_t warmup_bytes = 0;
  };
  // Data blocks, and then all others, as CombinedBlockCache keeps them apart.
  struct Kind {
    FirstReads unlisted;
    FirstReads listed;
    std::map<uint32_t, uint64_t> listed_sizes;  // counts, by size rounded up to 256
  };
  // The part of a cache that some kinds of block compete for.
  struct Share {
    const Kind* kind;
    double capacity;
    double listed;  // the bytes that the listed blocks take in it
    double listed_capacity;

    double unseen_room() const;
  };

  void grow(uint32_t blocks);
  void see(const Access& row, bool measured);
  void see_in(Kind& kind, const Access& row, uint16_t& state, bool measured) const;
  std::vector<Share> shares_of(const Run& run) const;

  ReadCounter reads_;
  ListedCache listed_cache_;
  uint64_t now_ = 0;
  bool at_start_ = true;
  std::array<Kind, 2> by_type_;
  Kind all_;
  // Nearly every row names a block that has been offered, so that much is kept in a bit, which
  // stays in the CPU's cache.
  std::vector<bool> offered_;
  size_t offered_count_ = 0;
  // By block: its bin in `all_` and in `by_type_`, while its reads are unknown.
  struct Block {
    uint16_t in_all;
    uint16_t in_type;
  };
  FlatArray<Block> blocks_;
};

}  // namespace bcsim
