#include "policies/hbase/tiers/two_tiers.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "policies/hbase/first_level.hpp"

namespace bcsim {
namespace {

// Researchers may put any single cache in place of HBase's.
const PolicyInfo& tier_policy(const CacheContext& context, const Setting& setting) {
  const std::string name = context.settings.text(setting);
  return *at_place(setting.key, [&] {
    const PolicyInfo& policy = find_policy(name);
    if (policy.about.tiers != 1) fail("'{}' has tiers of its own", name);
    policy.release_for(context.settings.release());
    return &policy;
  });
}

PolicyInfo first_level(const CacheContext& context, const std::optional<PolicyInfo>& own_lru) {
  std::vector<std::string> choices;
  choices.reserve(first_levels.size());
  for (const FirstLevel& level : first_levels) choices.emplace_back(level.name);
  const std::string chosen = context.settings.choice({.key = first_level_key,
                                                      .fallback = "LRU",
                                                      .help = "The first tier",
                                                      .releases = profile::first_level_choice},
                                                     choices);
  const std::string usual(std::ranges::find(first_levels, chosen, &FirstLevel::name)->policy);
  const PolicyInfo& policy =
      tier_policy(context, {"bcsim.l1.policy", usual, "Any policy as the first tier, instead"});
  return policy.about.name == first_levels.front().policy ? own_lru.value_or(policy) : policy;
}

CacheContext tier_context(const CacheContext& whole, uint8_t tier, VictimSink* victims) {
  CacheContext context = whole;
  context.tier = tier;
  context.capacity = tier == 1 ? whole.l1_capacity : whole.capacity;
  context.l1_capacity = 0;
  context.observer = whole.observer.for_tier(tier - 1, victims);
  return context;
}

}  // namespace

void Tier::grow(uint32_t blocks) {
  cache_->grow(blocks);
  if (passes_blocks_on_) stored_.grow(blocks);
}

void Tier::insert(const Access& access) {
  if (passes_blocks_on_ && !cache_->contains(access.block))
    stored_[access.block] = {access.size, access.heap_size, access.tenant, access.type};
  if (access.op == Op::resident) [[unlikely]]
    return cache_->load(access);
  cache_->insert(access);
}

Access Tier::copy_of(BlockId block) const {
  const Stored& stored = stored_[block];
  return {.block = block,
          .size = stored.size,
          .tenant = stored.tenant,
          .type = stored.type,
          .heap_size = stored.heap_size,
          .disk_size = stored.size};
}

TwoTiers::TwoTiers(const CacheContext& context, std::string_view usual_l2, Moves moves,
                   const std::optional<PolicyInfo>& own_lru)
    : l1(first_level(context, own_lru), tier_context(context, 1, moves.demotes ? this : nullptr),
         moves.demotes),
      l2(tier_policy(context,
                     {"bcsim.l2.policy", std::string(usual_l2), "Any policy as the second tier"}),
         tier_context(context, 2, nullptr), moves.promotes),
      l1_observer_(context.observer) {
  if (!l1->state().tiers.front().classes.empty())
    fail("bcsim.l1.policy: a cache with slots can only be the second tier");
}

void TwoTiers::grow(uint32_t blocks) {
  l1.grow(blocks);
  l2.grow(blocks);
}

bool TwoTiers::lookup_l2_and_promote(const Access& access) {
  if (!l2->lookup(access)) return false;
  if (access.caching()) l1.insert(l2.copy_of(access.block));
  return true;
}

bool TwoTiers::remove_from_both(BlockId block) {
  const bool was_in_l1 = l1->remove(block);
  return l2->remove(block) || was_in_l1;
}

void TwoTiers::remove_file(BlockId newest) {
  l1->remove_file(newest);
  l2->remove_file(newest);
}

bool TwoTiers::restart() {
  l1->restart();
  l2->restart();
  return true;
}

void TwoTiers::take_victim(BlockId block, Priority priority) {
  if (l2->contains(block)) return;
  l2.insert(victim_of_l1(block, priority));
}

Access TwoTiers::victim_of_l1(BlockId block, Priority priority) const {
  Access victim = l1.copy_of(block);
  if (priority == Priority::memory) victim.flags |= Access::in_memory_flag;
  if (l1_observer_.loading()) {
    victim.op = Op::resident;
    victim.set_priority(priority);
  }
  return victim;
}

CacheState TwoTiers::state() const {
  CacheState both = l2->state();
  both.tiers.insert(both.tiers.begin(), l1->state().tiers.front());
  both.hit_counting = hit_counting;
  both.typed_counting = typed_counting;
  return both;
}

}  // namespace bcsim
