#pragma once

#include <cstdint>
#include <vector>

#include "policies/hbase/bucket/bucket_store.hpp"

namespace bcsim {

// What BucketCache has to do with the prefetch of whole files, from HBase 2.6. A prefetch gives its
// file up when the cache is full. One that ends with every data block cached marks the file as
// fully cached, and reads of such a file cache no data block again.
//
// In 2.6 a prefetch that skips cached blocks keeps the size of the first of them as that of the
// next block to read. Unless the two happen to be equal, that read fails and ends the prefetch.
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

  // Moves a prefetch on to this block. True if it does not offer the block to the cache.
  bool passes_by(const Access& access);
  // Whether the prefetch has ended, or will at this block.
  bool stopped(const Access& access) const;
  bool refuses(const Access& access) const;
  // After reading a block. `room` is what the cache may still take before it frees space.
  void stop_if_full(const Access& access, int64_t room);

  void space_freed() { has_freed_space_ = true; }
  // Also takes the prefetched blocks that go to another tier.
  void file_event(const Access& row);
  void file_evicted(BlockId newest);
  void restart() {
    files_.clear();
    marked_files_ = 0;
  }

 private:
  enum class Mark : uint8_t { none, fully_cached, fully_cached_before };
  enum class Progress : uint8_t { nothing_read, reading, skipping, stopped };

  struct File {
    uint32_t expected_size = 0;  // on disk, while skipping
    Progress progress = Progress::nothing_read;
    Mark mark = Mark::none;
  };

  File file_of(const Access& access) const {
    const uint32_t number = catalog_[access.block].file;
    return number < files_.size() ? files_[number] : File{};
  }
  File& file_numbered(uint32_t number);
  void set_mark(File& file, Mark mark);
  bool is_resident(const Access& access) const;
  uint32_t data_blocks_held(BlockId newest) const;

  const Catalog& catalog_;
  const BucketStore& store_;
  const int64_t filled_size_;  // what is left in use after space is freed
  const bool stops_;
  const bool fails_after_skip_;
  const bool marks_;
  const bool evicting_file_unmarks_;
  std::vector<File> files_;  // by the file's number
  uint32_t marked_files_ = 0;
  bool has_freed_space_ = false;
};

}  // namespace bcsim
