#include "policies/hbase/bucket/bucket_store.hpp"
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

  explicit BucketCache(const CacheContext& context)
      : context_(context),
        config_(context),
        engine_(context),
        store_(context, config_),
        writers_(*this, context, config_),
        acceptable_size_(
            java::float_product(store_.allocator.total_size(), config_.accept_factor)) {}

  void grow(uint32_t blocks) { store_.grow(blocks); }

  [[gnu::always_inline]] void prefetch(BlockId block) const { store_.entries.prefetch(block); }

  bool contains(BlockId block) const { return stage(block) != Stage::absent; }

  bool lookup(const Access& access) {
    if (stage(access.block) == Stage::absent) {
      store_.prepare_to_add(access.block);
      return false;
    }
    if (stage(access.block) == Stage::in_ram_cache) [[unlikely]] {
      ++context_.scheduler.meter.ram_cache_hits;
      return true;
    }
    if (!engine_works()) return false;
    engine_.meter_read(access);
    store_.groups.touch(access.block);
    return true;
  }

  void insert(const Access& access) { writers_.submit(access); }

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
    for (const SlotClass& slots : tier.classes) tier.space.add(slots.space);
    tier.space.tail += static_cast<int64_t>(context_.capacity) - store_.allocator.total_size();
    return {.tiers = {tier}, .data_bypasses_heap = config_.reads_into_pooled_buffers};
  }

 private:
  friend class Writers<BucketCache>;
  using Stage = BucketStore::Stage;

  Stage stage(BlockId block) const { return store_.entries[block].stage; }
  uint32_t ticket_of(BlockId block) const { return store_.entries[block].position; }
  uint32_t hash_of(BlockId block) const { return store_.entries[block].hash; }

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
    return true;
  }

  [[gnu::noinline]] void decline(const Access& access) {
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
    const uint32_t size_class = store_.allocator.sizes().class_of(block.size);
    if (size_class == config_.sizes.size() || engine_.disabled()) [[unlikely]] {
      drop(write, engine_.disabled() ? Refusal::disabled : Refusal::too_big);
      return 0;
    }
    context_.observer.making_room_for(block);
    Nanos time = 0;
    while (!(write.slot = store_.allocator.allocate(size_class, block.block, block.size))) {
      time += scan_time();
      if (free_space(store_, config_, context_.observer) == 0 || config_.strands_failed_writes) {
        drop(write, Refusal::no_space);
        return time;
      }
    }
    return time + engine_.meter_write(block.size);
  }

  void publish(const PendingWrite& write) {
    if (!write.slot) [[unlikely]]
      return;
    if (!is_wanted(write)) [[unlikely]]
      return abandon(write);
    const Access& block = write.block;
    const Priority priority =
        config_.starts_as_multi ? priority_after_hit(first_priority(block)) : first_priority(block);
    store_.add(block.block, block.size, *write.slot, priority);
    context_.observer.inserted(block, block.size, priority);
  }

  Nanos after_batch() {
    if (store_.allocator.used_size() <= acceptable_size_) return 0;
    const Nanos time = scan_time();
    free_space(store_, config_, context_.observer);
    return time;
  }

  Nanos scan_time() const { return static_cast<Nanos>(store_.groups.blocks()) * config_.scan_time; }

  // The oldest releases forget a block that got no slot in ramCache, where it goes on hitting.
  [[gnu::noinline]] void drop(const PendingWrite& write, Refusal reason) {
    const bool stranded = config_.strands_failed_writes &&
                          (reason == Refusal::too_big || reason == Refusal::no_space);
    if (!stranded) abandon(write);
    context_.observer.refused(write.block, reason);
  }

  [[gnu::noinline]] void abandon(const PendingWrite& write) {
    if (write.slot) store_.allocator.release(*write.slot, write.block.size);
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
  Writers<BucketCache> writers_;
  const int64_t acceptable_size_;
  uint32_t next_ticket_ = 0;
};

template PolicyInfo describe<BucketCache>();

}  // namespace bcsim
