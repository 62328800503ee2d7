#pragma once

#include "sim/engine/simulation.hpp"
#include "sim/evaluator/block_sample.hpp"

namespace bcsim {

// The blocks that compete for one part of a cache. CombinedBlockCache keeps data blocks apart.
enum class Competing : uint8_t { data, others, all };

// How a part of a cache stood when a capture began. Bytes are those of blocks as the trace has
// them, so a cache that holds them compressed has more room.
struct Room {
  double whole = 0;
  double unseen = 0;           // a running cache would have filled this with unlisted blocks
  double cacheable_share = 1;  // of the unlisted blocks
  double share_in_doubt = 0;   // of the buckets, which another history would have given other slots
};

// Compares a run's cache with the one whose blocks the trace lists.
class StartRoom {
 public:
  StartRoom(const TraceSummary& head, const ReplayOptions& options);

  // Gives the shares of the hits on listed blocks that this cache may have lost (high) or added to
  // (low), had it been running in place of the listed one.
  Range drift(const Run& run) const;
  Room of(const Run& run, Competing part, const BlockSample& listed,
          const BlockSample& unlisted) const;

 private:
  template <class Part>
  bool what_ifs_change(const Run& run, Part part) const;
  bool works_as_listed(const Run& run) const;
  bool is_listed_cache(const Run& run) const;
  std::vector<Access> with_what_ifs(const Run& run, const BlockSample& blocks) const;
  struct Fit;
  Fit fit(const Run& run, Competing part, const BlockSample& listed,
          const BlockSample& unlisted) const;

  std::optional<Run> listed_cache_;  // none if the trace does not state it
  std::shared_ptr<const Recorded> recorded_;
  bool starts_cold_;
  std::optional<double> recut_factor_;
};

}  // namespace bcsim
