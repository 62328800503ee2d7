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
// Most policies start from classic/classic_policy.hpp instead. These members are optional, and
// not public:
//
//   void load(const Access&);         // a listed block; by default an insert, and a hit if multi
//   void remove_file(BlockId newest); // if the order of removal matters
//   bool restart();                   // true if the policy need not be built anew
//   refresh(), bypass(), file_event() and stopped_prefetch(), as in Cache
//   static constexpr bool misses_leave_no_trace;  // see SeparateTier
//   replay_apart() and replay_plain_apart(), as in hbase/tiers/combined.cpp
#pragma once

#include <concepts>
#include <memory>
#include <optional>

#include "policies/admission/admission.hpp"
#include "policies/cache.hpp"
#include "policies/plain_replay.hpp"
#include "policies/registry.hpp"

namespace bcsim {

// The interface above. describe() checks it, so the compiler names the member that is wrong.
template <class Policy>
concept CachePolicy = requires(Policy& policy, const Policy& const_policy, CacheContext& context,
                               const Access& access, BlockId block, uint32_t blocks) {
  { Policy::about } -> std::convertible_to<About>;
  Policy(context);
  policy.grow(blocks);
  const_policy.prefetch(block);
  { const_policy.contains(block) } -> std::convertible_to<bool>;
  { policy.lookup(access) } -> std::convertible_to<bool>;
  policy.insert(access);
  { policy.remove(block) } -> std::convertible_to<bool>;
  { const_policy.state() } -> std::convertible_to<CacheState>;
};

template <class Policy>
class PolicyCache final : public Cache, private SeparateTier {
 public:
  explicit PolicyCache(const CacheContext& context) : context_(context), policy_(context_) {}

  void grow(uint32_t blocks) override { policy_->grow(blocks_ = blocks); }

  [[gnu::flatten]] void replay(std::span<const Access> rows) override {
    if constexpr (requires { policy_->replay_apart(rows, nullptr); }) {
      policy_->replay_apart(rows, [this](std::span<const Access> others) {
        replay_rows(*this, context_.observer, others);
      });
    } else {
      replay_rows(*this, context_.observer, rows);
    }
  }

  [[gnu::flatten]] void replay_plain(const PlainReads& reads) override {
    if constexpr (!tiered) {
      const auto lookup = [this](const Access& access) { return policy_->lookup(access); };
      if (!context_.observer.tallies().is_listened_to())
        return replay_plain_reads(*this, lookup, context_.observer, reads);
    } else if constexpr (requires { policy_->replay_plain_apart(reads); }) {
      if (policy_->replay_plain_apart(reads)) return;
    }
    Cache::replay_plain(reads);
  }

  SeparateTier* as_separate_tier() override { return is_separate ? this : nullptr; }

  [[gnu::always_inline]] void prefetch(BlockId block) const override { policy_->prefetch(block); }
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

  void bypass(const Access& access) override {
    if constexpr (requires { policy_->bypass(access); }) policy_->bypass(access);
  }

  [[gnu::noinline]] void load(const Access& row) override {
    if (row.size == 0 || row.heap_size == 0) return;
    if constexpr (tiered) {
      // A composition routes the row as it does a new block, and its tiers load it.
      policy_->insert(row);
    } else {
      const Meter before = context_.scheduler.meter;
      context_.observer.while_loading([&] { load_into_policy(as_insert(row)); });
      context_.scheduler.meter = before;
    }
  }

  bool remove(BlockId block) override { return policy_->remove(block); }

  void remove_file(BlockId newest_block) override {
    if constexpr (requires { policy_->remove_file(newest_block); }) {
      policy_->remove_file(newest_block);
    } else {
      context_.catalog.for_each_in_file(newest_block, [&](BlockId block) { remove(block); });
    }
  }

  void file_event(const Access& row) override {
    if constexpr (requires { policy_->file_event(row); }) policy_->file_event(row);
  }

  bool stopped_prefetch(const Access& insert) const override {
    if constexpr (requires { policy_->stopped_prefetch(insert); }) {
      return policy_->stopped_prefetch(insert);
    } else {
      return false;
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

  static constexpr bool is_separate = requires { requires Policy::misses_leave_no_trace; };

  [[gnu::flatten]] void replay_share(std::span<const Access> reads,
                                     std::span<const uint32_t> places) override {
    if constexpr (is_separate) {
      const Observer observer = context_.observer;
      uint64_t& now = observer.tallies().now;
      const uint64_t start = now;
      for_each_prefetched(
          places, [&](uint32_t place) BCSIM_PREFETCHER { prefetch(reads[place].block); },
          [&](uint32_t place) {
            const Access& row = reads[place];
            now = start + place;
            if (policy_->lookup(row)) return observer.hit_alone(row);
            observer.miss_alone(row);
            if (row.caching()) insert(row);
          });
      now = start;
    }
  }

  // The listed priority decides whether the block is in-memory, whatever its family says.
  static Access as_insert(Access row) {
    row.op = Op::insert;
    row.flags = row.priority() == Priority::memory ? Access::in_memory_flag : 0;
    return row;
  }

  void load_into_policy(const Access& block) {
    if constexpr (requires { policy_->load(block); }) {
      policy_->load(block);
    } else {
      policy_->insert(block);
      if (block.priority() == Priority::multi) refresh(block);
    }
  }

  CacheContext context_;
  std::optional<Policy> policy_;  // never empty; optional so that a restart can rebuild it in place
  uint32_t blocks_ = 0;
};

template <class Policy>
PolicyInfo describe() {
  static_assert(CachePolicy<Policy>, "a policy needs the members listed in policies/policy.hpp");
  // The branch keeps the errors of PolicyCache from burying that one.
  if constexpr (CachePolicy<Policy>) {
    return {Policy::about, [](const CacheContext& context) -> std::unique_ptr<Cache> {
              return with_admission(context, std::make_unique<PolicyCache<Policy>>(context));
            }};
  } else {
    return {};
  }
}

}  // namespace bcsim
