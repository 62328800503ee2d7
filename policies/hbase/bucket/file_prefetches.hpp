#pragma once

#include <cstdint>
#include <vector>

#include "policies/hbase/bucket/bucket_store.hpp"

namespace bcsim {

// What BucketCache has to do with the prefetch of whole files, from HBase 2.6. A prefetch gives its
// file up when the cache is full. One that ends with every data block cached marks the file as
// fully cached, and reads of such a file cache no data block again.
//
// A mark from before the trace may hide blocks that the server evicted and a larger cache would
// have kept. So it counts only once this cache has filled, as the server's had.
//
// The engines on files take the mark off at the first eviction, so there it never matters.
class FilePrefetches {
 public:
  FilePrefetches(const CacheContext& context, const BucketStore& store, float min_factor,
                 bool engine_uses_files);

  // False for most blocks, which need none of the questions below.
  bool concerns(const Access& access) const {
    return (stops_ && access.cause() == Cause::prefetch) || marked_files_ > 0;
  }

  // Whether the prefetch would pass this block by without offering it to the cache.
  bool skips(const Access& access) const;
  bool stopped(const Access& access) const;
  bool refuses(const Access& access) const;
  // After offering a block. `room` is what the cache may still take before it frees space.
  void stop_if_full(const Access& access, int64_t room);

  void space_freed() { has_freed_space_ = true; }
  void file_event(const Access& row);
  void file_evicted(BlockId newest);
  void restart() {
    states_.clear();
    marked_files_ = 0;
  }

 private:
  enum class State : uint8_t { none, stopped, fully_cached, fully_cached_before };

  static bool is_marked(State state) { return state >= State::fully_cached; }

  State state_of(uint32_t file) const {
    return file < states_.size() ? states_[file] : State::none;
  }
  void set_state(uint32_t file, State state);
  uint32_t data_blocks_held(BlockId newest) const;

  const Catalog& catalog_;
  const BucketStore& store_;
  const int64_t filled_size_;  // what is left in use after space is freed
  const bool stops_;
  const bool marks_;
  const bool evicting_file_unmarks_;
  std::vector<State> states_;  // by the file's number
  uint32_t marked_files_ = 0;
  bool has_freed_space_ = false;
};

}  // namespace bcsim
