#include "policies/hbase/bucket/file_prefetches.hpp"

#include "policies/hbase/profile.hpp"

namespace bcsim {

FilePrefetches::FilePrefetches(const CacheContext& context, const BucketStore& store,
                               float min_factor, bool engine_uses_files)
    : catalog_(context.catalog),
      store_(store),
      filled_size_(java::float_product(store.allocator.total_size(), min_factor)),
      stops_(context.release_has(profile::prefetch_asks_bucket_cache)),
      marks_(context.release_has(profile::bucket_refuses_fully_cached) && !engine_uses_files),
      evicting_file_unmarks_(context.release_has(profile::bucket_file_eviction_unmarks)) {}

bool FilePrefetches::skips(const Access& access) const {
  return stops_ && access.cause() == Cause::prefetch &&
         (stopped(access) || store_.entries[access.block].stage == BucketStore::Stage::resident);
}

bool FilePrefetches::stopped(const Access& access) const {
  return state_of(catalog_[access.block].file) == State::stopped;
}

bool FilePrefetches::refuses(const Access& access) const {
  const bool was_read = access.op == Op::read || access.cause() == Cause::prefetch;
  if (!was_read || access.category() != Category::data) return false;
  const State state = state_of(catalog_[access.block].file);
  if (state == State::fully_cached_before)
    return has_freed_space_ || store_.allocator.used_size() >= filled_size_;
  return state == State::fully_cached;
}

void FilePrefetches::stop_if_full(const Access& access, int64_t room) {
  if (!stops_ || access.cause() != Cause::prefetch || access.in_memory()) return;
  const uint32_t file = catalog_[access.block].file;
  if (access.disk_size >= room && state_of(file) == State::none) set_state(file, State::stopped);
}

void FilePrefetches::file_event(const Access& row) {
  if (state_of(row.file()) == State::stopped) {
    // That prefetch is over, and the next one starts afresh.
    set_state(row.file(), State::none);
  } else if (marks_ && row.op == Op::prefetched) {
    const bool all_held = row.data_blocks() > 0 && data_blocks_held(row.block) == row.data_blocks();
    if (all_held) {
      set_state(row.file(), State::fully_cached);
    } else if (row.cause() == Cause::existing) {
      set_state(row.file(), State::fully_cached_before);
    }
  }
}

void FilePrefetches::file_evicted(BlockId newest) {
  if (newest == no_block) return;
  const uint32_t file = catalog_[newest].file;
  if (evicting_file_unmarks_ || state_of(file) == State::stopped) set_state(file, State::none);
}

void FilePrefetches::set_state(uint32_t file, State state) {
  if (state_of(file) == state) return;
  if (file >= states_.size()) states_.resize(size_t{file} + 1);
  if (is_marked(states_[file])) --marked_files_;
  if (is_marked(state)) ++marked_files_;
  states_[file] = state;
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
