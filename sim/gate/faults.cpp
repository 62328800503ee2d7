#include "sim/gate/faults.hpp"

#include <algorithm>

#include "policies/hbase/first_level.hpp"
#include "policies/hbase/profile.hpp"
#include "sim/evaluator/run_warnings.hpp"
#include "sim/server/site_keys.hpp"

namespace bcsim::gate {
namespace {

bool uses_tiny_lfu(const Side& side) {
  return side.run->about().name == "tinylfu" || side.setting(first_level_key) == "TinyLFU";
}

bool has_bucket_cache(const Side& side) { return !side.server->engine.empty(); }

bool has_unaligned_slots(const Side& side) {
  return has_bucket_cache(side) &&
         std::ranges::any_of(side.run->empty_state.tiers.back().classes,
                             [](const SlotClass& slots) { return slots.slot_size % 256 != 0; });
}

bool prefetches_off_heap(const Side& side) {
  return refuses_evicted_prefetches(*side.run) && side.config.has_anywhere(Switch::prefetch);
}

bool starts_a_prefetch(const Transition& transition) {
  const ServerConfig& before = transition.before.config;
  const ServerConfig& after = transition.after.config;
  return (after.has(Switch::prefetch) && !before.has(Switch::prefetch)) ||
         std::ranges::any_of(transition.change.families, [&](const auto& family) {
           return after.has(family.first, Switch::prefetch) &&
                  !before.has(family.first, Switch::prefetch);
         });
}

constexpr std::array<Fault, 5> known_faults = {{
    {profile::bucket_strands_failed_writes, has_bucket_cache,
     "BucketCache keeps on the heap, for good, every block that it cannot place"},
    {{"0.98.4-1.3.6"},
     has_unaligned_slots,
     "a slot size that is no multiple of 256 corrupts reads (HBASE-16993)"},
    {{"2.3.0-2.3.5, 2.4.0-2.4.4"},
     uses_tiny_lfu,
     "TinyLFU does not retain the pooled blocks that it hands out, so reads can fail or be wrong "
     "(HBASE-25698)"},
    {profile::bucket_refuses_fully_cached, prefetches_off_heap, refused_prefetch_fault},
    {{"2.6.5-2.6.6"},
     [](const Side& /*side*/) { return true; },
     "every look-up parses its file's path, which takes about a tenth of the read path's time "
     "(HBASE-30225)",
     "Check that your build of it has the fix for that, or that the servers have the CPU to "
     "spare."},
}};

struct IndexTrap {
  Releases releases;
  bool (*is_sprung)(const Transition&);
  std::string_view why;
};

bool differs(const Transition& transition, std::string_view key) {
  return !transition.has_start() || transition.before.setting(key) != transition.after.setting(key);
}

constexpr std::array<IndexTrap, 3> index_traps = {{
    {{"2.3.0-2.5.15"},
     [](const Transition& transition) { return differs(transition, site_key::slot_sizes); },
     "with other slot sizes, this release would load it and return wrong or empty rows"},
    {profile::compressed_caching,
     [](const Transition& transition) { return differs(transition, site_key::compressed); },
     "the blocks that it lists are not in the form that the server would then expect"},
    {profile::bucket_cache,
     [](const Transition& transition) {
       return transition.change.release || differs(transition, site_key::slot_sizes) ||
              differs(transition, site_key::engine) || differs(transition, site_key::index_file) ||
              transition.before.run->capacity != transition.after.run->capacity;
     },
     "it describes another cache than the one that will start"},
}};

}  // namespace

std::vector<const Fault*> faults_of(const Side& side) {
  std::vector<const Fault*> found;
  for (const Fault& fault : known_faults) {
    if (side.is_hbases() && side.config.release.in(fault.releases) && fault.is_brought_out(side))
      found.push_back(&fault);
  }
  return found;
}

// With no server to start from, the release is the user's choice, and no part of the change.
std::vector<const Fault*> new_faults(const Transition& transition) {
  std::vector<const Fault*> found = faults_of(transition.after);
  const std::vector<const Fault*> known = faults_of(transition.before);
  std::erase_if(found, [&](const Fault* fault) {
    return transition.has_start() ? std::ranges::count(known, fault) > 0 : !fault->step.empty();
  });
  return found;
}

Objection leads_into_a_fault(const Transition& transition) {
  const Side& after = transition.after;
  std::vector<const Fault*> faults = new_faults(transition);
  // One more table that prefetches is a new harm, even where another does so already.
  if (starts_a_prefetch(transition)) {
    for (const Fault* fault : faults_of(after)) {
      if (fault->is_brought_out == prefetches_off_heap) faults.push_back(fault);
    }
  }
  for (const Fault* fault : faults) {
    if (fault->step.empty())
      return fmt::format("in HBase {}, {}", after.config.release.name(), fault->what);
  }
  return std::nullopt;
}

std::optional<std::string_view> why_saved_index_harms(const Transition& transition) {
  if (!transition.after.is_hbases() || !has_bucket_cache(transition.after)) return std::nullopt;
  for (const IndexTrap& trap : index_traps) {
    if (transition.after.config.release.in(trap.releases) && trap.is_sprung(transition))
      return trap.why;
  }
  return std::nullopt;
}

}  // namespace bcsim::gate
