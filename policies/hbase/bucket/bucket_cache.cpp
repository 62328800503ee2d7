#include "policies/hbase/bucket/bucket_store.hpp"
#include "policies/hbase/bucket/file_prefetches.hpp"
#include "policies/hbase/bucket/free_space.hpp"
#include "policies/hbase/bucket/io_engine.hpp"
#include "policies/hbase/bucket/writers.hpp"
#include "policies/hbase/java/set_order.hpp"
#include "policies/hbase/profile.hpp"
#include "policies/policy.hpp"

namespace bcsim {

// HBase's BucketCache: a new block waits in ramCache until a writer gives it a slot and publishes
// it, and writers free space when a size class is full or the cache passes its acceptable size.
//
// Departs from HBase in that no block is pinned by a running request, inserting a resident block
// never replaces it, and a write for which no space can be freed fails instead of retrying for
// ever.
class BucketCache {
 public:
  static constexpr About about{"bucket",
                               "BucketCache: off-heap or on file, 14 slot sizes, three priorities",
                               profile::bucket_cache};
  static constexpr bool misses_leave_no_trace = true;

  explicit BucketCache(const CacheContext& context)
      : context_(context),
        config_(context),
        engine_(context),
        store_(context, config_),
        prefetches_(context, store_, config_.min_factor, engine_.uses_files()),
        writers_(*this, context, config_),
        acceptable_size_(
            java::float_product(store_.allocator.total_size(), config_.accept_factor)) {}

  void grow(uint32_t blocks) { store_.grow(blocks); }

  [[gnu::always_inline]] void prefetch(BlockId block) const { store_.entries.prefetch(block); }

  bool contains(BlockId block) const { return stage(block) != Stage::absent; }

  bool lookup(const Access& access) {
    if (stage(access.block) == Stage::absent) return false;
    if (stage(access.block) == Stage::in_ram_cache) [[unlikely]] {
      ++context_.scheduler.meter.ram_cache_hits;
      return true;
    }
    if (!engine_works()) return false;
    engine_.meter_read(access);
    store_.groups.touch(access.block);
    return true;
  }

  void insert(const Access& access) {
    if (prefetches_.concerns(access)) [[unlikely]]
      return insert_beside_prefetches(access);
    writers_.submit(access);
  }

  // A server may be listed just before it frees space, so the acceptable size applies only once the
  // listing has proved too large for the cache.
  void load(const Access& block) {
    // What outlived the restart takes its place and priority from the listing.
    if (stage(block.block) == Stage::resident) remove(block.block);
    const uint32_t size_class = store_.allocator.sizes().class_of(stored_size(block));
    if (contains(block.block) || size_class == config_.sizes.size()) return;
    std::optional<BucketAllocator::Slot> slot;
    while (!(slot = store_.allocator.allocate(size_class, block.block, stored_size(block)))) {
      listing_overflowed_ = true;
      if (!evict_for(size_class)) return;
    }
    store_.entries[block.block].category = block.category();
    add(block, *slot, block.priority());
    if (listing_overflowed_ && room() < 0) evict();
  }

  void file_event(const Access& row) { prefetches_.file_event(row); }
  bool stopped_prefetch(const Access& insert) const { return prefetches_.stopped(insert); }

  bool remove(BlockId block) {
    if (!contains(block)) return false;
    if (stage(block) == Stage::resident) {
      store_.erase(block);
      context_.observer.removed(block);
    }
    store_.entries[block].stage = Stage::absent;
    return true;
  }

  // The order decides which buckets later blocks go to.
  void remove_file(BlockId newest) {
    prefetches_.file_evicted(newest);
    std::vector<BlockId> blocks;
    context_.catalog.for_each_in_file(newest, [&](BlockId block) {
      if (contains(block)) blocks.push_back(block);
    });
    std::ranges::sort(blocks, {}, [&](BlockId block) { return context_.catalog[block].offset; });
    if (config_.drops_files_in_hash_order) blocks = java::hash_set_order(blocks, store_.hashes);
    for (const BlockId block : blocks) remove(block);
  }

  bool restart() {
    if (!engine_.persistent() || engine_.disabled()) return false;
    writers_.reset([&](const PendingWrite& write) { abandon(write); });
    empty_ram_cache();
    engine_.restart();
    prefetches_.restart();
    listing_overflowed_ = false;
    return true;
  }

  CacheState state() const {
    TierState tier{.used_bytes = store_.allocator.used_size(),
                   .classes = store_.allocator.describe_classes(),
                   .priorities = store_.groups.budgets(),
                   .on_heap = engine_.on_heap(),
                   .disabled = engine_.disabled(),
                   .evicts_in_runs = true,
                   .counts_removals_as_evicted = config_.counts_removals};
    for (SlotClass& slots : tier.classes) {
      const auto stamps = static_cast<int64_t>(slots.used_slots * engine_.stamp_bytes());
      slots.space.add({.payload = -stamps, .overhead = stamps});
      tier.space.add(slots.space);
    }
    tier.space.tail += static_cast<int64_t>(context_.capacity) - store_.allocator.total_size();
    return {.tiers = {tier}, .data_bypasses_heap = config_.reads_into_pooled_buffers};
  }

 private:
  friend class Writers<BucketCache>;
  using Stage = BucketStore::Stage;

  Stage stage(BlockId block) const { return store_.entries[block].stage; }
  uint32_t ticket_of(BlockId block) const { return store_.entries[block].position; }
  uint32_t hash_of(BlockId block) const { return store_.hashes[block]; }
  uint32_t stored_size(const Access& block) const {
    return std::max(block.size, block.size + engine_.stamp_bytes());  // the sum may wrap
  }
  int64_t room() const { return acceptable_size_ - store_.allocator.used_size(); }

  // Prefetch and cache-on-write are the writes that may wait for a queue.
  bool may_evict(const PendingWrite& write) const {
    return !config_.waiting_writes_never_evict || write.block.op != Op::insert;
  }

  [[gnu::noinline]] void insert_beside_prefetches(Access access) {
    if (prefetches_.passes_by(access)) return;
    if (prefetches_.refuses(access)) {
      context_.observer.refused(access, Refusal::not_admitted);
    } else {
      writers_.submit(access);
    }
    prefetches_.stop_if_full(access, room());
  }

  // False once the block has been removed from ramCache, which does not stop its write.
  bool is_wanted(const PendingWrite& write) const {
    return stage(write.block.block) == Stage::in_ram_cache &&
           ticket_of(write.block.block) == write.ticket;
  }

  bool enter_ram_cache(const Access& access) {
    if (contains(access.block) || engine_.disabled()) [[unlikely]] {
      decline(access);
      return false;
    }
    store_.entries[access.block].stage = Stage::in_ram_cache;
    store_.entries[access.block].position = next_ticket_++;
    store_.entries[access.block].category = access.category();
    return true;
  }

  [[gnu::noinline]] void decline(Access access) {
    if (engine_.disabled()) {
      context_.observer.refused(access, Refusal::disabled);
    } else if (config_.duplicate_refreshes && stage(access.block) == Stage::resident) {
      store_.groups.touch(access.block);
      context_.observer.refreshed(access.block);
    }
  }

  // HBase retries a failed write until it works or the cache is disabled.
  Nanos stall_time() {
    if (engine_.disabled() || engine_works()) return 0;
    return engine_.disabled() ? 0 : engine_.retry_time();
  }

  // Returns how long the writer is busy with it.
  Nanos write(PendingWrite& write) {
    const Access& block = write.block;
    const uint32_t size = stored_size(block);
    const uint32_t size_class = store_.allocator.sizes().class_of(size);
    if (size_class == config_.sizes.size() || engine_.disabled()) [[unlikely]] {
      drop(write, engine_.disabled() ? Refusal::disabled : Refusal::too_big);
      return 0;
    }
    if (!may_evict(write)) [[unlikely]]
      return write_if_room(write, size_class);
    context_.observer.making_room_for(block);
    Nanos time = 0;
    while (!(write.slot = store_.allocator.allocate(size_class, block.block, size))) {
      time += scan_time();
      if (!evict_for(size_class) || config_.strands_failed_writes) {
        drop(write, Refusal::no_space);
        return time;
      }
    }
    return time + engine_.meter_write(size);
  }

  Nanos write_if_room(PendingWrite& write, uint32_t size_class) {
    const uint32_t size = stored_size(write.block);
    write.slot = store_.allocator.allocate(size_class, write.block.block, size);
    if (write.slot && room() >= 0) return engine_.meter_write(size);
    drop(write, Refusal::not_admitted);
    write.slot.reset();
    return 0;
  }

  void publish(const PendingWrite& write) {
    if (!write.slot) [[unlikely]]
      return;
    if (!is_wanted(write)) [[unlikely]]
      return abandon(write);
    const Access& block = write.block;
    const Priority priority =
        config_.starts_as_multi ? priority_after_hit(first_priority(block)) : first_priority(block);
    add(block, *write.slot, priority);
  }

  void add(const Access& block, BucketAllocator::Slot slot, Priority priority) {
    store_.add(block.block, stored_size(block), slot, priority);
    context_.observer.inserted(block, block.size, priority);
  }

  Nanos after_batch(std::span<const PendingWrite> batch) {
    if (room() >= 0) return 0;
    if (std::ranges::none_of(batch, [&](const PendingWrite& write) { return may_evict(write); }))
      return 0;
    const Nanos time = scan_time();
    evict();
    return time;
  }

  // Returns how many blocks went.
  size_t evict() {
    prefetches_.space_freed();
    return free_space(store_, config_, context_.observer);
  }

  // Returns whether it is worth asking for a slot again.
  bool evict_for(uint32_t size_class) {
    const bool has_evicted = evict() > 0;
    if (!store_.allocator.is_shrunk() || !config_.frees_whole_buckets) return has_evicted;
    store_.allocator.lend_on_credit(size_class, buckets_for_a_full_class);
    return true;
  }

  Nanos sync_time() const { return engine_.sync_time(); }
  Nanos scan_time() const { return static_cast<Nanos>(store_.groups.blocks()) * config_.scan_time; }

  // The oldest releases forget a block that got no slot in ramCache, where it goes on hitting.
  [[gnu::noinline]] void drop(PendingWrite write, Refusal reason) {
    const bool stranded = config_.strands_failed_writes &&
                          (reason == Refusal::too_big || reason == Refusal::no_space);
    if (!stranded) abandon(write);
    context_.observer.refused(write.block, reason);
  }

  [[gnu::noinline]] void abandon(PendingWrite write) {
    if (write.slot) store_.allocator.release(*write.slot, stored_size(write.block));
    if (is_wanted(write)) store_.entries[write.block.block].stage = Stage::absent;
  }

  bool engine_works() {
    if (engine_.attempt()) return true;
    if (engine_.disabled()) lose_everything();
    return false;
  }

  [[gnu::noinline]] void lose_everything() {
    for (const BlockId block : store_.resident_blocks()) store_.erase(block);
    empty_ram_cache();
    context_.observer.cleared();
  }

  void empty_ram_cache() {
    for (BlockId block = 0; block < store_.entries.size(); ++block) {
      if (stage(block) == Stage::in_ram_cache) store_.entries[block].stage = Stage::absent;
    }
  }

  const CacheContext context_;
  const BucketConfig config_;
  IoEngine engine_;
  BucketStore store_;
  FilePrefetches prefetches_;
  Writers<BucketCache> writers_;
  const int64_t acceptable_size_;
  uint32_t next_ticket_ = 0;
  bool listing_overflowed_ = false;
};

template PolicyInfo describe<BucketCache>();

}  // namespace bcsim
