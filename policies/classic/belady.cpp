#include <algorithm>

#include "common/error.hpp"
#include "policies/classic/classic_policy.hpp"
#include "policies/next_use_index.hpp"

namespace bcsim {

struct ForeseenBlock {
  uint32_t size;
  uint32_t needed_at;  // NextUseIndex::no_use if keeping the block cannot earn a hit
};

// Belady's rule (1966): evict the block whose next read is furthest away. It always inserts, and
// ignores sizes when choosing, so with mixed sizes other policies can beat it.
//
// Invariant: the heap holds (needed_at, block) for every resident block, among stale pairs.
class Belady : public ClassicPolicy<Belady, ForeseenBlock> {
 public:
  static constexpr About about{
      .name = "belady",
      .summary = "Evicts the block needed furthest in the future; optimal only for equal sizes",
      .foresees = true};

  explicit Belady(const CacheContext& context)
      : ClassicPolicy(context), next_uses_(context.foresight) {}

  void grow(uint32_t count) {
    if (next_uses_ == nullptr)
      fail("belady needs the whole trace in advance: use it with run or curve, and not as a tier");
    auto block = static_cast<BlockId>(blocks.size());
    blocks.grow(count);
    upcoming_use_.grow(count);
    for (; block < count; ++block) upcoming_use_[block] = next_uses_->first_use(block);
  }

  [[gnu::always_inline]] void prefetch(BlockId block) const {
    blocks.prefetch(block);
    upcoming_use_.prefetch(block);
  }

  bool lookup(const Access& access) {
    pass_use(access.block);
    return ClassicPolicy::lookup(access);
  }

  void insert(const Access& access) {
    bypass(access);
    ClassicPolicy::insert(access);
  }

  // A read's use was passed by its look-up.
  void bypass(const Access& access) {
    if (access.op == Op::insert) pass_use(access.block);
  }

  // This policy ignores past uses.
  void refresh(const Access& /*access*/) {}
  void on_hit(const Access& /*access*/) {}
  void on_remove(BlockId /*block*/) {}

  void on_insert(const Access& access) {
    while (!fits(access)) {
      std::ranges::pop_heap(heap_);
      if (is_current(heap_.back())) evict(static_cast<BlockId>(heap_.back()));
      heap_.pop_back();
    }
    admit(access);
    enter_heap(access.block);
  }

  // Keeps each block's place in the trace, which building the policy anew would lose.
  bool restart() {
    for (const uint64_t pair : std::exchange(heap_, {})) {
      if (is_current(pair)) release(static_cast<BlockId>(pair));
    }
    observer.cleared();
    return true;
  }

 private:
  void pass_use(BlockId block) {
    const NextUseIndex::Link link = next_uses_->after(upcoming_use_[block]);
    upcoming_use_[block] = link.next;
    blocks[block].needed_at = link.worth_keeping != 0 ? link.next : NextUseIndex::no_use;
    if (contains(block)) enter_heap(block);
  }

  void enter_heap(BlockId block) {
    if (heap_.size() >= purge_at_) {
      std::erase_if(heap_, [&](uint64_t pair) { return !is_current(pair); });
      std::ranges::make_heap(heap_);
      purge_at_ = 2 * heap_.size() + 1024;
    }
    heap_.push_back(uint64_t{blocks[block].needed_at} << 32 | block);
    std::ranges::push_heap(heap_);
  }

  bool is_current(uint64_t pair) const {
    const auto block = static_cast<BlockId>(pair);
    return contains(block) && blocks[block].needed_at == pair >> 32;
  }

  const NextUseIndex* next_uses_;
  FlatArray<uint32_t> upcoming_use_;
  std::vector<uint64_t> heap_;
  size_t purge_at_ = 0;
};

template PolicyInfo describe<Belady>();

}  // namespace bcsim
