// Public API: what a policy is, and how it becomes a Cache.
//
// A policy is a plain class without virtual functions, so that the replay loop can inline it:
//
//   static constexpr About about;
//   explicit Policy(const CacheContext&);   // reads its settings; allocates nothing by capacity
//   void grow(uint32_t blocks);
//   void prefetch(BlockId) const;           // [[gnu::always_inline]]; the id may be out of range
//   bool contains(BlockId) const;
//   bool lookup(const Access&);
//   void insert(const Access&);             // size > 0; the block may be resident already
//   bool remove(BlockId);
//   CacheState state() const;
//
// It may add remove_file(BlockId newest) if the order of removal matters, and `bool restart()`,
// returning true if it dealt with the restart itself and need not be built anew. Two-tier policies
// also have refresh(const Access&). Most policies start from classic/classic_policy.hpp instead.
#pragma once

#include <memory>
#include <optional>

#include "common/prefetched.hpp"
#include "policies/cache.hpp"
#include "policies/registry.hpp"

namespace bcsim {

template <class Policy>
class PolicyCache final : public Cache {
 public:
  explicit PolicyCache(const CacheContext& context) : context_(context), policy_(context_) {}

  void grow(uint32_t blocks) override { policy_->grow(blocks_ = blocks); }

  [[gnu::flatten]] void replay(std::span<const Access> rows) override {
    for_each_prefetched(
        rows, [&](const Access& row) BCSIM_PREFETCHER { policy_->prefetch(row.block); },
        [&](const Access& row) {
          if (row.op != Op::read) [[unlikely]] {
            change_out_of_line(row);
          } else if (!lookup(row)) {
            context_.observer.miss(row);
            if (row.caching()) insert(row);
          }
        });
  }

  void prefetch(BlockId block) const override { policy_->prefetch(block); }
  bool contains(BlockId block) const override { return policy_->contains(block); }

  bool lookup(const Access& access) override {
    if (!policy_->lookup(access)) return false;
    if constexpr (!tiered) context_.observer.hit(access);
    return true;
  }

  void refresh(const Access& access) override {
    if constexpr (requires { policy_->refresh(access); }) {
      policy_->refresh(access);
    } else {
      // A refresh is no read, so what the policy meters for one does not count.
      const Meter before = context_.scheduler.meter;
      if (policy_->contains(access.block) && policy_->lookup(access))
        context_.observer.refreshed(access.block);
      context_.scheduler.meter = before;
    }
  }

  void insert(const Access& access) override {
    if (access.size == 0 || access.heap_size == 0) return;
    context_.observer.making_room_for(access);
    policy_->insert(access);
  }

  bool remove(BlockId block) override { return policy_->remove(block); }

  void remove_file(BlockId newest_block) override {
    if constexpr (requires { policy_->remove_file(newest_block); }) {
      policy_->remove_file(newest_block);
    } else {
      context_.catalog.for_each_in_file(newest_block, [&](BlockId block) { remove(block); });
    }
  }

  void restart() override {
    if constexpr (requires { policy_->restart(); }) {
      if (policy_->restart()) return;
    }
    context_.observer.cleared();
    policy_.emplace(context_).grow(blocks_);
  }

  CacheState state() const override { return policy_->state(); }

 private:
  // The tiers report their own hits.
  static constexpr bool tiered = Policy::about.tiers > 1;

  [[gnu::noinline]] void change_out_of_line(const Access& row) { change(row); }

  CacheContext context_;
  std::optional<Policy> policy_;  // never empty; optional so that a restart can rebuild it in place
  uint32_t blocks_ = 0;
};

template <class Policy>
PolicyInfo describe() {
  return {Policy::about, [](const CacheContext& context) -> std::unique_ptr<Cache> {
            return std::make_unique<PolicyCache<Policy>>(context);
          }};
}

}  // namespace bcsim
