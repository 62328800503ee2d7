#include "policies/hbase/bucket/file_prefetches.hpp"

#include <utility>

#include "policies/hbase/profile.hpp"

namespace bcsim {

FilePrefetches::FilePrefetches(const CacheContext& context, const BucketStore& store,
                               float min_factor, bool engine_uses_files)
    : catalog_(context.catalog),
      store_(store),
      filled_size_(java::float_product(store.allocator.total_size(), min_factor)),
      stops_(context.release_has(profile::prefetch_asks_bucket_cache)),
      fails_after_skip_(context.release_has(profile::prefetch_fails_after_skip)),
      marks_(context.release_has(profile::bucket_refuses_fully_cached) && !engine_uses_files),
      evicting_file_unmarks_(context.release_has(profile::bucket_file_eviction_unmarks)) {}

bool FilePrefetches::passes_by(const Access& access) {
  if (!stops_ || access.cause() != Cause::prefetch) return false;
  File& file = file_numbered(catalog_[access.block].file);
  if (stopped(access)) {
    file.progress = Progress::stopped;
  } else if (!is_resident(access)) {
    file.progress = Progress::reading;
    return false;
  } else if (fails_after_skip_ && file.progress == Progress::reading) {
    file.progress = Progress::skipping;
    file.expected_size = access.disk_size;
  }
  return true;
}

bool FilePrefetches::stopped(const Access& access) const {
  const File file = file_of(access);
  if (file.progress == Progress::skipping)
    return !is_resident(access) && access.disk_size != file.expected_size;
  return file.progress == Progress::stopped;
}

bool FilePrefetches::refuses(const Access& access) const {
  const bool was_read = access.op == Op::read || access.cause() == Cause::prefetch;
  if (!was_read || access.category() != Category::data) return false;
  const Mark mark = file_of(access).mark;
  if (mark == Mark::fully_cached_before)
    return has_freed_space_ || store_.allocator.used_size() >= filled_size_;
  return mark == Mark::fully_cached;
}

void FilePrefetches::stop_if_full(const Access& access, int64_t room) {
  if (!stops_ || access.cause() != Cause::prefetch || access.in_memory()) return;
  if (access.disk_size >= room)
    file_numbered(catalog_[access.block].file).progress = Progress::stopped;
}

void FilePrefetches::file_event(const Access& row) {
  if (row.op == Op::insert) {
    passes_by(row);
    return;
  }
  File& file = file_numbered(row.file());
  // Any prefetch is over, and the next one starts afresh.
  const bool ran_to_end = std::exchange(file.progress, Progress::nothing_read) != Progress::stopped;
  if (!marks_ || row.op != Op::prefetched || !ran_to_end) return;
  if (row.data_blocks() > 0 && data_blocks_held(row.block) == row.data_blocks()) {
    set_mark(file, Mark::fully_cached);
  } else if (row.cause() == Cause::existing) {
    set_mark(file, Mark::fully_cached_before);
  }
}

void FilePrefetches::file_evicted(BlockId newest) {
  if (newest == no_block) return;
  File& file = file_numbered(catalog_[newest].file);
  file.progress = Progress::nothing_read;
  if (evicting_file_unmarks_) set_mark(file, Mark::none);
}

FilePrefetches::File& FilePrefetches::file_numbered(uint32_t number) {
  if (number >= files_.size()) files_.resize(size_t{number} + 1);
  return files_[number];
}

void FilePrefetches::set_mark(File& file, Mark mark) {
  if (file.mark != Mark::none) --marked_files_;
  if (mark != Mark::none) ++marked_files_;
  file.mark = mark;
}

bool FilePrefetches::is_resident(const Access& access) const {
  return store_.entries[access.block].stage == BucketStore::Stage::resident;
}

// Those in ramCache count too, as HBase waits for them to be written.
uint32_t FilePrefetches::data_blocks_held(BlockId newest) const {
  uint32_t held = 0;
  catalog_.for_each_in_file(newest, [&](BlockId block) {
    const BucketStore::Entry& entry = store_.entries[block];
    if (entry.stage != BucketStore::Stage::absent && entry.category == Category::data) ++held;
  });
  return held;
}

}  // namespace bcsim
