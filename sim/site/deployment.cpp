#include "sim/site/deployment.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "common/error.hpp"
#include "policies/hbase/first_level.hpp"
#include "policies/hbase/java/arithmetic.hpp"
#include "policies/hbase/profile.hpp"
#include "sim/engine/simulation.hpp"
#include "sim/site/site_keys.hpp"

namespace bcsim {
namespace {

// For HDFS and RPC buffers, which share the direct memory with the cache.
constexpr uint64_t spare_direct_memory = gib;

uint64_t rounded_up(uint64_t bytes, uint64_t unit) { return (bytes + unit - 1) / unit * unit; }

// The float from which HBase gets `part` exactly, if there is one, and else the nearest.
float share_giving(uint64_t part, uint64_t whole) {
  const auto nearest = static_cast<float>(static_cast<double>(part) / static_cast<double>(whole));
  for (const float share :
       {nearest, std::nextafter(nearest, 0.0F), std::nextafter(nearest, 1.0F)}) {
    if (java::float_product(static_cast<int64_t>(whole), share) == static_cast<int64_t>(part))
      return share;
  }
  return nearest;
}

// In whole GiB, unless the cache would then be so small a share that HBase turns it off.
uint64_t heap_for(uint64_t cache_bytes, float memstore_share) {
  if (cache_bytes == 0) return gib;
  const double share = std::clamp(0.8 - std::round(memstore_share * 100) / 100, 0.005, 0.4);
  return rounded_up(static_cast<uint64_t>(static_cast<double>(cache_bytes) / share),
                    std::clamp(std::bit_floor(cache_bytes) * kib, mib, gib));
}

class Deployer {
 public:
  Deployer(const RunSpec& wanted, bool timed, std::optional<float> memstore_share)
      : wanted_(wanted),
        settings_(resolve_settings(wanted, timed)),
        memstore_share_(memstore_share.value_or(usual_memstore_share)),
        level_(std::ranges::find(first_levels, wanted.policy->about.name, &FirstLevel::policy)) {}

  uint64_t heap_needed() const {
    return heap_for(first_tier() + (engine() == "heap" ? wanted_.capacity : 0), memstore_share_);
  }

  Deployment with_heap(uint64_t heap) {
    made_ = {.run = wanted_, .jvm = {heap}};
    if (is("slab") || is("double")) {
      add_first_tier();
      made_.jvm.direct_memory = direct_memory_for(wanted_.capacity);
      set(site_key::slab_share, share_giving(wanted_.capacity, *made_.jvm.direct_memory));
    } else if (is("bucket") || is("combined") || is("victim")) {
      add_bucket();
    } else {
      add_first_tier();
      if (is("inclusive")) set(site_key::external, true);
      if (is_first_level() && level_ != first_levels.begin()) set(first_level_key, level_->name);
    }
    if (memstore_share_ != usual_memstore_share) {
      set(has(profile::memstore_share_key) ? site_key::memstore_share
                                           : site_key::old_memstore_share,
          memstore_share_);
    }
    add_settings();

    SiteValues values({made_.properties.begin(), made_.properties.end()}, {}, wanted_.release);
    const SiteCache& built = made_.built.emplace(derive_cache(values, made_.jvm));
    if (!is("inclusive")) made_.run.capacity = built.second.value_or(built.first).bytes;
    if (wanted_.l1_capacity > 0) made_.run.l1_capacity = built.first.bytes;
    return made_;
  }

 private:
  bool is(std::string_view policy) const { return wanted_.policy->about.name == policy; }
  bool has(Releases releases) const { return wanted_.release.in(releases); }
  bool is_first_level() const { return level_ != first_levels.end(); }
  bool splits_one_size() const {
    return has(profile::bucket_size_covers_both_tiers) && (is("bucket") || is("combined"));
  }
  static uint64_t direct_memory_for(uint64_t bytes) {
    return rounded_up(bytes + spare_direct_memory, gib);
  }

  // 0 leaves it at HBase's default.
  uint64_t first_tier() const {
    if (is("bucket") && splits_one_size()) return wanted_.capacity / 7;
    return is_first_level() ? wanted_.capacity : wanted_.l1_capacity;
  }

  std::string engine() const {
    for (const Settings::Resolved& resolved : settings_.resolved()) {
      if (resolved.setting.key == site_key::engine) return resolved.text;
    }
    return "";
  }

  template <class Value>
  void set(std::string_view key, const Value& value) {
    made_.properties.emplace_back(key, fmt::format("{}", value));
  }

  void add_first_tier() {
    if (first_tier() == 0) {
      // The default would not leave room for a larger MemStore.
      if (memstore_share_ > usual_memstore_share)
        set(site_key::cache_share, fmt::format("{:.2f}", 0.8 - memstore_share_));
      return;
    }
    set(site_key::cache_share, share_giving(first_tier(), made_.jvm.heap));
    if (has(profile::cache_bytes_key)) set(site_key::cache_bytes, first_tier());
  }

  void add_bucket() {
    const uint64_t bytes = wanted_.capacity + (splits_one_size() ? first_tier() : 0);
    add_first_tier();
    set(site_key::engine, engine());
    if (bytes < mib) fail("{} cannot be below 1 MiB", site_key::bucket_size);
    set(site_key::bucket_size, share_giving(bytes, mib));
    if (splits_one_size()) set(site_key::combined_share, share_giving(wanted_.capacity, bytes));
    if (is("victim")) set(site_key::combined, false);
    if (engine() == "offheap") made_.jvm.direct_memory = direct_memory_for(wanted_.capacity);
  }

  void add_settings() {
    for (const Settings::Resolved& resolved : settings_.resolved()) {
      const Setting& setting = resolved.setting;
      if (!wanted_.overrides.contains(setting.key) && !wanted_.overrides.contains(setting.old_key))
        continue;
      if (setting.key.starts_with("bcsim.") || setting.key == site_key::engine) continue;
      const bool by_old_key = !setting.old_key.empty() && !has(profile::min_block_size_renamed);
      set(by_old_key ? setting.old_key : setting.key, resolved.text);
    }
  }

  const RunSpec& wanted_;
  const Settings settings_;
  const float memstore_share_;
  const FirstLevel* const level_;
  Deployment made_;
};

}  // namespace

Deployment deploy(const RunSpec& wanted, bool timed, std::optional<uint64_t> heap,
                  std::optional<float> memstore_share) {
  if (!wanted.policy->about.releases) return {wanted};
  Deployer deployer(wanted, timed, memstore_share);
  try {
    return deployer.with_heap(heap.value_or(deployer.heap_needed()));
  } catch (const InputError&) {
    return deployer.with_heap(deployer.heap_needed());
  }
}

}  // namespace bcsim
