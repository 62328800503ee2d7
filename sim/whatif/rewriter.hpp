#pragma once

#include <deque>
#include <functional>
#include <unordered_map>

#include "sim/whatif/cache_config.hpp"

namespace bcsim {

// Turns the rows of a PreparedTrace into those that the server would have had with these what-ifs,
// had they held since before the trace began. Rows that they do not concern pass as they are.
class Rewriter {
 public:
  struct Target {
    std::function<void(std::span<const Access>)> replay;
    std::function<double()> used_share;  // of the tier that holds data blocks
  };

  Rewriter(const WhatIfs& what_ifs, const Recorded& recorded, Release release,
           const Catalog& catalog, Target target);

  void grow(uint32_t blocks) { used_.resize(blocks); }
  void replay(std::span<const Access> rows);
  // For a caller that must count the reads before it replays them. Valid until the next call.
  std::span<const Access> without_left_out(std::span<const Access> rows);

 private:
  // What differs from the recording, for one store.
  struct Changes {
    bool left_out = false;
    bool drops_inserts = false;
    bool uncaches_data = false;
    bool uncaches_scans = false;
    bool drops_listed_data = false;
    bool had_prefetch = false;
    std::optional<bool> in_memory;
    std::optional<bool> prefetches;
    std::optional<bool> evicts_on_close;
    std::optional<CacheConfig::OnWrite> on_write;
  };
  struct File {
    const Changes* changes = nullptr;
    uint64_t compaction_bytes = 0;
    std::vector<Access> blocks;  // written, and not yet prefetched
    bool keeps_blocks = false;   // its next eviction is that of a close which no longer evicts
  };
  struct Prefetch {
    Access open;
    Nanos due;
  };

  const Changes& changes_of(const Access& row) const;
  void rewrite(Access row);
  void rewrite_block_row(Access row, const Changes& changes);
  void rewrite_file_event(const Access& row, const Changes& changes);
  void prefetch(Access open, Nanos time);
  bool has_room_for_old_files();
  void emit(Access row);
  void flush();

  const Catalog& catalog_;
  const Target target_;
  const Nanos prefetch_delay_;
  const Changes no_changes_{};
  std::vector<std::vector<Changes>> changes_;  // by tenant and family
  bool leaves_out_ = false;

  std::unordered_map<uint32_t, File> files_;
  std::deque<Prefetch> prefetches_;
  std::optional<bool> started_with_room_;
  std::vector<bool> used_;  // by block
  std::vector<Access> output_;
  std::vector<Access> remaining_;
};

}  // namespace bcsim
