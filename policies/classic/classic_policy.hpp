// Public API: the base of every policy that packs blocks into a budget of bytes.
#pragma once

#include "policies/block_queue.hpp"
#include "policies/policy.hpp"

namespace bcsim {

// The per-block entry of a policy that needs only a place in one BlockQueue.
struct QueuedBlock {
  uint32_t size;
  uint32_t position;
};

// Keeps the rules that such policies share: a resident block keeps its size, inserting it again
// does nothing, and a block larger than the cache is refused. `Self` supplies:
//
//   void on_hit(const Access&);
//   void on_insert(const Access&);  // evict() until fits(), then admit(); or refuse the block
//   void on_remove(BlockId);        // the trace drops a resident block: take it out of any queue
//
// An `Entry` starts as zero bytes. Its `uint32_t size` is this class's, and 0 unless resident.
// A policy that remembers evicted blocks gives its entry a `bool resident() const` instead, and
// makes that false before evict(); `size` then outlives the block.
template <class Self, class Entry = QueuedBlock>
class ClassicPolicy {
 public:
  explicit ClassicPolicy(const CacheContext& context)
      : blocks(context.observer), observer(context.observer), capacity(context.capacity) {
    check_hooks();
  }

  void grow(uint32_t count) { blocks.grow(count); }
  [[gnu::always_inline]] void prefetch(BlockId block) const { blocks.prefetch(block); }

  bool contains(BlockId block) const {
    if constexpr (has_ghosts) {
      return blocks[block].resident();
    } else {
      return blocks[block].size != 0;
    }
  }

  bool lookup(const Access& access) {
    if (!contains(access.block)) return false;
    self().on_hit(access);
    return true;
  }

  void insert(const Access& access) {
    if (contains(access.block)) return;
    if (access.size > capacity) return observer.refused(access, Refusal::too_big);
    self().on_insert(access);
  }

  bool remove(BlockId block) {
    if (!contains(block)) return false;
    self().on_remove(block);
    release(block);
    blocks[block] = {};
    observer.removed(block);
    return true;
  }

  CacheState state() const {
    const auto used = static_cast<int64_t>(used_);
    return {{{.used_bytes = used,
              .space = {.payload = used, .free = static_cast<int64_t>(capacity) - used}}}};
  }

 protected:
  uint64_t used() const { return used_; }
  bool fits(const Access& access) const { return used_ + access.size <= capacity; }

  void admit(const Access& access) {
    blocks[access.block].size = access.size;
    used_ += access.size;
    observer.inserted(access, access.size, first_priority(access));
  }

  void evict(BlockId block) {
    release(block);
    observer.evicted(block);
  }

  // Frees the block's bytes without reporting to the observer.
  void release(BlockId block) {
    used_ -= blocks[block].size;
    if constexpr (!has_ghosts) blocks[block].size = 0;
  }

  BlockTable<Entry> blocks;
  const Observer observer;
  const uint64_t capacity;

 private:
  static constexpr bool has_ghosts = requires(const Entry& entry) { entry.resident(); };

  // Not a concept, because Self may keep its hooks private and make this class its friend.
  // clang-format off
  static void check_hooks() {
    static_assert(requires(Self& policy, const Access& access) { policy.on_hit(access); },
                  "a ClassicPolicy needs `void on_hit(const Access&)`");
    static_assert(requires(Self& policy, const Access& access) { policy.on_insert(access); },
                  "a ClassicPolicy needs `void on_insert(const Access&)`");
    static_assert(requires(Self& policy, BlockId block) { policy.on_remove(block); },
                  "a ClassicPolicy needs `void on_remove(BlockId)`");
    // Otherwise it would never be called, and evicted blocks would count as resident.
    static_assert(has_ghosts || !requires(Entry& entry) { entry.resident(); },
                  "an Entry's `resident()` must be const");
  }
  // clang-format on

  Self& self() { return static_cast<Self&>(*this); }

  uint64_t used_ = 0;
};

}  // namespace bcsim
