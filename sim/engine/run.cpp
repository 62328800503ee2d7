#include "sim/engine/run.hpp"

#include <algorithm>
#include <cmath>

#include "policies/hbase/common_settings.hpp"
#include "policies/hbase/slot_sizes.hpp"
#include "sim/engine/simulation.hpp"

namespace bcsim {
namespace {

uint64_t shrunk(uint64_t capacity, double sample_rate) {
  return static_cast<uint64_t>(std::llround(static_cast<long double>(capacity) * sample_rate));
}

std::vector<Settings::Resolved> bound_settings(const Run& run) {
  if (run.conditions.timed) {
    fail(
        "pfoo-l does not bound timed runs, whose queues hold blocks beyond the capacity; run it "
        "without --timed");
  }
  Settings settings(run.overrides, run.release, false);
  caches_compressed(settings);
  return settings.resolved();
}

}  // namespace

uint64_t Run::replayed_capacity() const { return shrunk(capacity, conditions.sample_rate); }
uint64_t Run::replayed_l1_capacity() const { return shrunk(l1_capacity, conditions.sample_rate); }

double Run::buckets() const {
  if (setting("hbase.bucketcache.bucket.sizes") == nullptr) return 0;
  const std::vector<SlotClass>& classes = empty_state.tiers.back().classes;
  return classes.empty() ? 0 : ratio(capacity, bucket_capacity_for(classes.back().slot_size));
}

const Settings::Resolved* Run::setting(std::string_view key) const {
  const auto found = std::ranges::find_if(settings, [&](const Settings::Resolved& resolved) {
    return resolved.setting.key == key || (resolved.setting.old_key == key && !key.empty());
  });
  return found == settings.end() ? nullptr : &*found;
}

bool Run::has_usual_settings() const {
  return std::ranges::all_of(settings, [](const Settings::Resolved& resolved) {
    return resolved.text == resolved.setting.fallback;
  });
}

bool Run::caches_compressed() const {
  Settings given(overrides, release, false);
  return (is_bound() || about().releases) && bcsim::caches_compressed(given);
}

std::string Run::variant() const {
  std::string variant = fmt::format("{} {}", l1_capacity, about().releases ? release.name() : "");
  for (const Settings::Resolved& resolved : settings) variant += "\n" + resolved.text;
  return variant;
}

RunResult Run::blank_result() const {
  return {.policy = std::string(about().name),
          .release = about().releases ? std::optional(release) : std::nullopt,
          .capacity_bytes = capacity,
          .l1_bytes = l1_capacity,
          .settings = settings,
          .sample_rate = conditions.sample_rate};
}

Expected<Run> resolve(const RunSpec& spec, Conditions conditions) {
  return Expected<Run>::from([&] {
    Run run{spec, conditions};
    run.what_ifs = WhatIfs::read(spec.overrides);
    if (!run.what_ifs.empty() && (spec.is_bound() || spec.about().foresees)) {
      fail("{} looks ahead in the trace as it was recorded, so it cannot be run with {}",
           spec.about().name, run.what_ifs.settings.front().setting.key);
    }
    if (spec.is_bound()) {
      run.settings = bound_settings(run);
      return run;
    }
    static const Names no_files;
    static const Catalog no_blocks(no_files);
    const std::string place = fmt::format(
        "{} at {}{}", spec.about().name, format_bytes(static_cast<double>(spec.capacity)),
        conditions.sample_rate < 1 ? fmt::format(", sampled at {}", conditions.sample_rate) : "");
    at_place(place, [&] {
      const Simulation empty(run, {}, no_blocks);
      run.settings = empty.settings().resolved();
      run.empty_state = empty.state();
    });
    std::ranges::copy(run.what_ifs.settings, std::back_inserter(run.settings));
    return run;
  });
}

}  // namespace bcsim
