// A server whose outcomes a test makes up, so that the rules can be tried without a replay.
#pragma once

#include <functional>

#include "sim/search/search.hpp"
#include "sim/server/site_keys.hpp"

namespace bcsim::fake {

inline const FamilyName users{"users", "f"};
inline const FamilyName reports{"reports", "f"};

// It has a 4 GiB heap, and a 2 GiB BucketCache in 4 GiB of direct memory.
inline ServerConfig server(std::string_view release = "2.6.6") {
  return {.release = Release::parse(release),
          .jvm = {4 * gib, 4 * gib},
          .site = {{site_key::cache_share, "0.1"},
                   {site_key::engine, "offheap"},
                   {site_key::bucket_size, "2048"}}};
}

inline ServerConfig with(ServerConfig config, const Overrides& keys) {
  for (const auto& [key, value] : keys) config.site[key] = value;
  return config;
}

inline ServerConfig altered(ServerConfig config, const FamilyName& family, Switch which) {
  config.set(family, which, !config.has(family, which));
  return config;
}

// `users` is busy with blocks of 64 KiB. `reports` has 256 MiB cached in blocks of 128 KiB.
inline trials::Census census(uint64_t reads_of_reports = 50'000) {
  trials::Census made{.replayed_reads = 1'000'000, .footprint_bytes = 8 * gib};
  made.families = {{.name = reports,
                    .rows = {.caching_data_reads = reads_of_reports},
                    .blocks = {{131'500, 131'500, 2048, 2048}},
                    .unasked_blocks = 2048,
                    .unasked_bytes = 256 * mib},
                   {.name = users,
                    .rows = {.caching_data_reads = 950'000},
                    .blocks = {{65'700, 65'700, 100'000, 100'000}}}};
  return made;
}

inline trials::Outcome outcome(const ServerConfig& config, double misses, double reads = 1e6) {
  trials::Outcome made{{reads, reads - misses, misses, misses * 65'700}};
  made.tables["reports"].cached_bytes = 256 * mib;
  made.misses = misses;
  made.caching_reads = reads;
  made.warm_hit_ratio = {made.hit_ratio(), made.hit_ratio()};
  made.warm_misses = {misses, misses};
  made.cache = cache_identity(*run_of(config));
  return made;
}

class Trials final : public trials::Trials {
 public:
  // It gives the misses of the first 600,000 reads, and those of the other 400,000.
  using Misses = std::function<std::pair<double, double>(const ServerConfig&)>;

  Trials(ServerConfig today, Misses misses)
      : today_(std::move(today)), misses_(std::move(misses)) {}

  std::vector<Expected<trials::Outcome>> run(std::span<const ConfigChange> changes,
                                             const trials::Trial& trial) override {
    std::vector<Expected<trials::Outcome>> outcomes;
    for (const ConfigChange& change : changes) {
      outcomes.push_back(Expected<trials::Outcome>::from([&] {
        const ServerConfig config = change.applied_to(today_);
        const auto [first, rest] = misses_(config);
        trials::Outcome made = trial.part == trials::Trial::Part::first
                                   ? outcome(config, first, 6e5)
                                   : outcome(config, first + rest);
        if (edit) edit(config, made);
        return made;
      }));
    }
    return outcomes;
  }
  bool are_slow() const override { return false; }
  double least_sample(const ConfigChange& /*change*/) const override { return 1; }

  std::function<void(const ServerConfig&, trials::Outcome&)> edit;

 private:
  const ServerConfig today_;
  const Misses misses_;
};

}  // namespace bcsim::fake
