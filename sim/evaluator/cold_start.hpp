#pragma once

#include <array>
#include <vector>

#include "common/flat_array.hpp"
#include "sim/evaluator/first_reads.hpp"
#include "sim/evaluator/read_counter.hpp"
#include "sim/evaluator/start_room.hpp"

namespace bcsim {

// What a replay cannot know because the server ran before the trace began.
//
// A running cache would have held blocks that the trace does not list. At best they are the very
// blocks that the trace goes on to read first, as many as fit. A read of a block that the trace has
// not yet offered to the cache is an "unknown read": the replay misses it, and that cache may not.
// A listing after a restart begins another capture, which has a start of its own.
class ColdStart {
 public:
  ColdStart(const ReplayOptions& options, const TraceSummary& head)
      : reads_(options), room_(head, options) {}

  void feed(const Batch& batch);
  void feed_plain(const PlainBatch& batch);
  // Frees what only feeding needs, as each idle server of a cluster keeps one of these.
  void finish() { blocks_ = {}; }

  // These are sums over the captures, and count measured reads.
  struct Uncertainty {
    double unseen_hits = 0;       // the replay missed these, and a running cache may have hit them
    Range drift;                  // the misses that another history may have saved, and added
    double lasting_drift = 0;     // and so many more, either way, however long the trace is
    double unseen_room = 0;       // bytes, of the part that holds the data blocks
    double unseen_blocks = 0;     // so many fit in all the unseen room
    double late_first_reads = 0;  // of unlisted blocks, in the second half of each capture
  };
  Uncertainty uncertainty(const Run& run, double misses) const;
  uint64_t reads() const { return now_; }
  size_t captures() const { return captures_.size(); }

  // The warm-up after which the start no longer matters, or half of the trace if that is less.
  uint64_t warmup_for(std::span<const Run> runs) const;

 private:
  // The blocks that compete for a part of a cache.
  struct Kind {
    FirstReads unlisted;
    FirstReads listed;
    BlockSample unlisted_blocks;
    BlockSample listed_blocks;
  };
  struct Capture {
    uint64_t start = 0;         // reads
    std::array<Kind, 3> kinds;  // by Competing
  };
  struct Share {
    const Kind* kind;
    Room room;
  };

  void grow(uint32_t blocks);
  void follow_listing(Op op);
  void see(const Access& row, bool measured);
  void see_in(Competing part, const Access& row, uint16_t& state, bool measured);
  std::vector<Share> shares_of(const Run& run, const Capture& capture) const;

  ReadCounter reads_;
  StartRoom room_;
  uint64_t now_ = 0;
  enum class Stage : uint8_t { listing, restarted, running } stage_ = Stage::listing;
  std::vector<Capture> captures_{1};
  // Nearly every row names a block that has been offered, so that much is kept in a bit, which
  // stays in the CPU's cache.
  std::vector<bool> offered_;
  std::vector<uint32_t> places_;  // of the first uses in a plain batch
  size_t offered_count_ = 0;
  // By block: its bin among all blocks and among those of its type, while its reads are unknown.
  struct Block {
    uint16_t in_all;
    uint16_t in_type;
  };
  FlatArray<Block> blocks_;
};

}  // namespace bcsim
