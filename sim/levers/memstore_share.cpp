#include "policies/hbase/java/arithmetic.hpp"
#include "sim/levers/lever.hpp"
#include "sim/server/memory_account.hpp"
#include "sim/server/memstore.hpp"

namespace bcsim::levers {
namespace {

constexpr const char* title = "Give the MemStore's idle share of the heap to the cache";

// It is rounded up, so that the printed share is a plain number.
double share_for(double bytes, uint64_t heap) {
  constexpr double rounding = 1e-6;
  return std::ceil(ratio(bytes, heap) / threshold::memstore_step - rounding) *
         threshold::memstore_step;
}

std::string why_none_is_idle(const trials::Census& census, const Server& server) {
  const MemStoreUse& use = census.memstore.value();
  if (use.forced_flushes > 0) return "its limit, or the WAL's, forced flushes already";
  const std::string held =
      fmt::format("the MemStore held {} of its {}", format_bytes(static_cast<double>(use.peak)),
                  format_bytes(static_cast<double>(flush_limit(server))));
  return held + (use.growth > 0 ? " and was still growing" : "") + ", which leaves no safe margin";
}

// Throws InputError with the reason if no share is idle.
double least_share(const Context& context, const Server& server) {
  const auto is_set = [&](const char* key) { return context.config.site.contains(key); };
  if (server.offheap_memstore > 0 || is_set(site_key::memstore_bytes))
    fail("the MemStore is not sized as a share of the heap");
  if (is_set(site_key::memstore_min) || is_set(site_key::memstore_max))
    fail("the heap tuner moves that share by itself");
  double share = threshold::least_memstore_share;
  if (server.memstore_share < share + threshold::memstore_step / 2)
    fail("the MemStore keeps {:.0f}% of the heap for bursts, and has no more", 100 * share);
  for (const trials::Census* census : servers_of(context.census)) {
    if (!census->memstore) fail("the capture does not show how full the MemStore gets");
    const uint64_t needed = needed_flush_limit(*census->memstore, census->observed_time);
    share = std::max(share, share_for(ratio(needed, server.memstore_low_mark), server.jvm.heap));
    if (census->memstore->forced_flushes == 0 &&
        share < server.memstore_share - threshold::memstore_step / 2)
      continue;
    fail(
        "{}. A capture cannot tell what more flushes would cost; describe the load with "
        "--workload, and vary its memstore_size",
        why_none_is_idle(*census, server));
  }
  return share;
}

// By default the WAL's limit falls with the share, and would then force the flushes instead.
ServerConfig with_share(ServerConfig config, double share, const Server& today) {
  config.site.erase(site_key::old_memstore_share);
  config.site[site_key::memstore_share] = fmt::format("{:.4g}", share);
  if (wal_limit(*server_of(config)) < wal_limit(today))
    config.site[site_key::max_logs] = std::to_string(wal_limit(today));
  return config;
}

ServerConfig for_the_heap(const ServerConfig& config, double share, const Server& server) {
  CacheShape shape = shape_of(config);
  uint64_t& on_heap = shape.l1_capacity > 0 ? shape.l1_capacity : shape.capacity;
  const double sum = ratio(on_heap, server.jvm.heap) + server.memstore_share - share;
  // The error of the floats is dropped, so that the printed share is a plain number.
  const auto plain = static_cast<float>(std::floor(1e4 * sum + 0.01) / 1e4);
  on_heap = java::float_product(static_cast<int64_t>(server.jvm.heap), plain);
  return *with_cache(with_share(config, share, server), shape);
}

// The heap gives up what the direct memory gains, and keeps as many bytes free as it does today.
ServerConfig off_the_heap(ServerConfig config, double share, const Server& server) {
  const auto heap = static_cast<double>(server.jvm.heap);
  const auto idle = static_cast<uint64_t>((server.memstore_share - share) * heap);
  const uint64_t unit = std::clamp(std::bit_floor(idle) / 8, mib, gib);
  const uint64_t moved = idle / unit * unit;
  CacheShape shape = shape_of(config);
  shape.capacity += moved;
  config.jvm = config.jvm.with_xmx(config.jvm.xmx - moved);
  const uint64_t direct_memory = config.jvm.direct_memory.value() + moved;
  const double new_share = std::ceil(100 * ratio(share * heap, config.jvm.heap)) / 100;
  config = *with_cache(with_share(config, new_share, server), shape);
  config.jvm.direct_memory = direct_memory;
  return config;
}

}  // namespace

struct MemStoreShare {
  static Candidates propose(const Context& context) {
    const std::optional<Server> server = real_server(context);
    if (!server || !context.census.has_set_up) return {};
    const auto share = Expected<double>::from([&] { return least_share(context, *server); });
    if (!share) return {{title, Kind::general, Expected<ServerConfig>::refused(share.refusal())}};
    const auto candidate = [&](const char* own_title, auto&& change) {
      return Candidate{
          .title = own_title,
          .kind = Kind::general,
          .config =
              Expected<ServerConfig>::from([&] { return change(context.config, *share, *server); }),
          .costs = {fmt::format("A MemStore that reaches its limit flushes small files, and then "
                                "blocks writes. No capture shows the writes of other {}.",
                                context.census.covers_every_hour ? "days" : "hours")},
          .topic = title,
          .makes_room = true};
    };
    Candidates candidates = {candidate(title, for_the_heap)};
    if (server->engine == "offheap" && server->jvm.direct_memory)
      candidates.push_back(
          candidate("Move the MemStore's idle share off the heap, to BucketCache", off_the_heap));
    return candidates;
  }
};

template Candidates propose<MemStoreShare>(const Context&);

}  // namespace bcsim::levers
