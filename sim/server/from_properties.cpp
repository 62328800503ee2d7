// How a RegionServer chooses and sizes its block cache.
#include <algorithm>
#include <cmath>

#include "common/error.hpp"
#include "common/text.hpp"
#include "policies/hbase/first_level.hpp"
#include "policies/hbase/java/arithmetic.hpp"
#include "policies/hbase/profile.hpp"
#include "sim/server/server.hpp"
#include "sim/server/site_keys.hpp"

namespace bcsim {
namespace {

uint64_t share_in_bytes(uint64_t whole, float share) {
  return static_cast<uint64_t>(
      java::float_product(static_cast<int64_t>(whole), std::max(share, 0.0F)));
}

int64_t truncated_percent(float share) { return java::float_product(100, share); }

class ServerReader {
 public:
  ServerReader(SiteValues& values, const Jvm& jvm)
      : values_(values), jvm_(jvm), server_{.release = values.release(), .jvm = jvm} {}

  Server read() {
    size_heap_cache();
    const bool has_second_tier = add_slab() || add_external() || add_bucket();
    server_.policy = has_second_tier ? &policy_of(server_.layout) : &first_level_policy();
    check_heap_budget();
    return server_;
  }

 private:
  using Layout = Server::Layout;

  struct HeapClaim {
    std::string key;
    float share;
  };

  bool has(Releases releases) const { return values_.release().in(releases); }
  float share_of_heap(uint64_t bytes) const {
    return static_cast<float>(bytes) / static_cast<float>(jvm_.heap);
  }

  void size_heap_cache() {
    const uint64_t bytes =
        values_.storage_size(site_key::cache_bytes, profile::cache_bytes_key).value_or(0);
    const float share = values_.number(site_key::cache_share)
                            .value_or(has(profile::cache_takes_a_quarter) ? 0.25F : 0.4F);
    claim_ = bytes > 0 ? HeapClaim{site_key::cache_bytes, share_of_heap(bytes)}
                       : HeapClaim{site_key::cache_share, share};
    if (claim_.share <= (has(profile::tiny_cache_is_off) ? 0.0001F : 0)) {
      fail("{} is {} of the heap, which turns every tier of the block cache off; raise it",
           claim_.key, claim_.share);
    }
    if (claim_.share > 1)
      fail("{} is {} times the heap; HBase starts only below 1", claim_.key, claim_.share);
    server_.first = {bytes > 0 ? bytes : share_in_bytes(jvm_.heap, share), claim_.key};

    const float limit =
        share_of_heap(values_.whole(site_key::cache_limit, profile::cache_limit_key).value_or(0));
    if (limit > 0 && limit < claim_.share)
      server_.first = {share_in_bytes(jvm_.heap, limit), site_key::cache_limit};
  }

  const PolicyInfo& first_level_policy() {
    const std::string name =
        values_.text(first_level_key, profile::first_level_choice).value_or("LRU");
    std::vector<std::string> names;
    for (const FirstLevel& level : first_levels) {
      if (lower_case(level.name) == lower_case(name)) {
        const PolicyInfo& policy = find_policy(level.policy);
        at_place(first_level_key, [&] { return policy.release_for(values_.release()); });
        return policy;
      }
      names.emplace_back(level.name);
    }
    fail("{}: HBase starts only with {}, and not with '{}'", first_level_key, join(names, ", "),
         name);
  }

  bool add_slab() {
    const float share = values_.number(site_key::slab_share, profile::slab_cache).value_or(0);
    if (share <= 0) return false;
    if (!jvm_.direct_memory) {
      fail("{} is a share of -XX:MaxDirectMemorySize; give that with --direct-memory",
           site_key::slab_share);
    }
    server_.layout = Layout::slab;
    server_.second = {share_in_bytes(*jvm_.direct_memory, share), site_key::slab_share};
    check_direct_memory();
    return true;
  }

  bool add_external() {
    if (!values_.flag(site_key::external, profile::external_cache).value_or(false)) return false;
    server_.layout = Layout::external;
    server_.second = {0, site_key::external};
    return true;
  }

  bool add_bucket() {
    const std::string engine = values_.text(site_key::engine, profile::bucket_cache).value_or("");
    if (engine.empty()) {
      values_.ignore(site_key::bucket_size, fmt::format("without {}", site_key::engine));
      return false;
    }
    const float size = values_.number(site_key::bucket_size).value_or(0);
    const bool is_share = size < 1;
    const uint64_t bytes = share_in_bytes(is_share ? jvm_.heap : mib, size);
    if (bytes == 0 && has(profile::bucket_size_covers_both_tiers)) return false;
    if (bytes == 0 || (is_share && !has(profile::bucket_size_may_be_share))) {
      fail("{} is {}; with {} set, HBase {} starts only if it gives the size in MiB",
           site_key::bucket_size, size, site_key::engine, values_.release().name());
    }
    const bool combined = values_.flag(site_key::combined, profile::victim_cache).value_or(true);
    server_.layout = combined ? Layout::combined : Layout::victim;
    server_.engine = engine;
    server_.second = {bytes, site_key::bucket_size};
    if (engine == "heap" && has(profile::heap_engine_counts_against_heap)) {
      claim_.key += fmt::format(" with {}", site_key::bucket_size);
      claim_.share += is_share ? size : share_of_heap(bytes);
    }
    const float share =
        values_.number(site_key::combined_share, profile::bucket_size_covers_both_tiers)
            .value_or(0.9F);
    if (combined && has(profile::bucket_size_covers_both_tiers)) {
      if (share <= 0 || share >= 1) fail("{} must be between 0 and 1", site_key::combined_share);
      server_.first = {share_in_bytes(bytes, 1 - share), site_key::combined_share};
      server_.second.bytes = share_in_bytes(bytes, share);
    }
    check_direct_memory();
    return true;
  }

  void check_direct_memory() const {
    const Server::Tier& tier = server_.second;
    if (!jvm_.direct_memory || server_.cache_in_direct_memory() <= *jvm_.direct_memory) return;
    fail("{} asks for {}, so HBase cannot start with {} of direct memory", tier.key,
         format_bytes(static_cast<double>(tier.bytes)),
         format_bytes(static_cast<double>(*jvm_.direct_memory)));
  }

  HeapClaim memstore_claim() {
    constexpr float usual_memstore_share = 0.4F;
    const auto allowed = [](float share) { return share > 0 && share <= 0.8F; };
    const auto bytes = values_.storage_size(site_key::memstore_bytes, profile::memstore_bytes_key);
    const auto share = values_.number(site_key::memstore_share, profile::memstore_share_key);
    const auto old_share = values_.number(site_key::old_memstore_share);
    if (bytes && allowed(share_of_heap(*bytes)))
      return {site_key::memstore_bytes, share_of_heap(*bytes)};
    const bool is_old = !share && (old_share || !has(profile::memstore_share_key));
    HeapClaim claim{is_old ? site_key::old_memstore_share : site_key::memstore_share,
                    share.value_or(old_share.value_or(usual_memstore_share))};
    if (has(profile::memstore_share_key) && !allowed(claim.share)) {
      values_.ignore(claim.key, "unless it is above 0 and at most 0.8");
      claim.share = usual_memstore_share;
    }
    return claim;
  }

  // Unless its buffers are counted, the pool has 4 MiB for each handler.
  uint64_t extra_rpc_buffers() {
    constexpr double usual_handlers = 30;
    const auto number = [&](const char* key, double usual) {
      const std::optional<uint64_t> value = values_.whole(key, profile::pooled_rpc_buffers);
      return value ? static_cast<double>(*value) : usual;
    };
    const double counted =
        number(site_key::rpc_buffers, 0) * number(site_key::rpc_buffer_size, 65 * kib);
    const double pool =
        counted > 0 ? counted : number(site_key::handlers, usual_handlers) * 4 * mib;
    return static_cast<uint64_t>(std::clamp(pool - usual_handlers * 4 * mib, 0.0, 0x1p50));
  }

  Server with_flush_limits(Server server) {
    const float mark = values_.number(site_key::memstore_low_mark).value_or(0);
    if (mark > 0) server.memstore_low_mark = std::min(mark, 1.0F);
    server.max_logs = values_.whole(site_key::max_logs);
    const uint64_t block =
        values_.whole(site_key::wal_block_size).value_or(2 * server.wal_file_bytes);
    server.wal_file_bytes =
        share_in_bytes(block, values_.number(site_key::wal_roll_share).value_or(0.5F));
    return server;
  }

  void check_heap_budget() {
    const HeapClaim memstore = memstore_claim();
    server_.memstore_share = memstore.share;
    const auto free = values_.storage_size(site_key::free_heap, profile::free_heap_key);
    const auto offheap = values_.whole(site_key::offheap_memstore, profile::offheap_memstore_key);
    server_.offheap_memstore = offheap.value_or(0) * mib;
    // A value that cannot be read here is no fault of the cache.
    if (const auto extra = Expected<uint64_t>::from([&] { return extra_rpc_buffers(); }))
      server_.extra_rpc_buffers = *extra;
    if (const auto read = Expected<Server>::from([&] { return with_flush_limits(server_); }))
      server_ = *read;
    server_.free_share = free ? share_of_heap(*free) : 0.2F;
    check_shares(memstore, claim_, free.has_value());
    if (!has(profile::heap_tuner_checks_ranges)) return;
    const auto [least_memstore, most_memstore] =
        tuner_range(memstore, site_key::memstore_min, site_key::memstore_max);
    const auto [least_cache, most_cache] =
        tuner_range(claim_, site_key::cache_min, site_key::cache_max);
    check_shares(most_memstore, least_cache, free.has_value());
    check_shares(least_memstore, most_cache, free.has_value());
    const bool cache_may_move = least_cache.share < most_cache.share;
    if (cache_may_move != (least_memstore.share < most_memstore.share)) {
      values_.warn(
          "the heap tuner stays off, as it needs a range for both the cache and the MemStore");
    } else if (cache_may_move) {
      values_.warn(
          fmt::format("the heap tuner moves the cache between {}% and {}% of the heap, and the "
                      "replay keeps the size that it starts with",
                      std::lround(100 * least_cache.share), std::lround(100 * most_cache.share)));
    }
  }

  // The heap tuner widens a range until it holds the share that the server starts with.
  std::pair<HeapClaim, HeapClaim> tuner_range(const HeapClaim& start, const char* min_key,
                                              const char* max_key) {
    const float least = values_.number(min_key).value_or(start.share);
    const float most = values_.number(max_key).value_or(start.share);
    return {least < start.share ? HeapClaim{min_key, least} : start,
            most > start.share ? HeapClaim{max_key, most} : start};
  }

  void check_shares(const HeapClaim& memstore, const HeapClaim& cache, bool has_free_key) const {
    const int64_t allowed = 100 - truncated_percent(server_.free_share);
    const int64_t memstore_percent = truncated_percent(std::max(memstore.share, 0.0F));
    if (memstore_percent <= allowed - truncated_percent(cache.share)) return;
    fail(
        "HBase starts only if MemStore and block cache take at most {}% of the heap{}, but {} "
        "takes {}% and {} takes {}%; lower one",
        allowed, has_free_key ? fmt::format(" (by {})", site_key::free_heap) : "", memstore.key,
        memstore_percent, cache.key, truncated_percent(cache.share));
  }

  SiteValues& values_;
  const Jvm jvm_;
  Server server_;
  HeapClaim claim_;  // of the block cache
};

}  // namespace

Expected<Server> Server::from_properties(SiteValues& values, const Jvm& jvm) {
  return Expected<Server>::from([&] { return ServerReader(values, jvm).read(); });
}

Expected<Server> Server::from_setup(const ServerSetup& setup) {
  return Expected<Server>::from([&] {
    if (!setup.heap) fail("the capture does not state its heap");
    SiteValues values({setup.properties.begin(), setup.properties.end()}, {},
                      Release::parse(setup.release));
    return ServerReader(values, {*setup.heap, setup.direct_memory}).read();
  });
}

}  // namespace bcsim
