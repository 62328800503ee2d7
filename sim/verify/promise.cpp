#include "sim/verify/promise.hpp"

#include <algorithm>

#include "sim/gate/edits.hpp"
#include "sim/server/memstore.hpp"
#include "sim/thresholds.hpp"
#include "sim/verify/evidence.hpp"

namespace bcsim::verify {
namespace {

using trials::Family;
using Status = Followed::Status;

// One step on one server.
struct StepState {
  std::string text;
  bool was = false;  // in force in the earlier capture
  bool is = false;
  bool is_of_jvm = false;
  bool is_ignored = false;  // the set-up has it, but the rows show that the server does not heed it
};

// Two spellings of a value build the same, and so does a key that is left at its default.
bool has_same_effect(const ServerConfig& one, const ServerConfig& other) {
  const gate::Side first(one);
  const gate::Side second(other);
  const auto has_alike = [&](const SwitchInfo& info) {
    return info.key.empty() || one.has(info.which) == other.has(info.which);
  };
  return first.run && second.run && cache_identity(*first.run) == cache_identity(*second.run) &&
         first.server->builds_the_same_cache(*second.server) &&
         first.server->memstore_share == second.server->memstore_share &&
         wal_limit(*first.server) == wal_limit(*second.server) &&
         std::ranges::all_of(all_switches, has_alike);
}

StepState site_step(const KeyChanges::value_type& key, const ServerConfig& earlier,
                    const ServerConfig& later) {
  const auto text_in = [&](const ServerConfig& config) {
    return config.site.contains(key.first) ? std::optional(config.site.at(key.first))
                                           : std::nullopt;
  };
  const ConfigChange step{.site = {key}};
  // A key also has no effect once its cache is gone. So one that is absent must have its default.
  const auto is_the_default = [&] {
    const ConfigChange deletion{.site = {{key.first, std::nullopt}}};
    return has_same_effect(deletion.applied_to(earlier), step.applied_to(earlier));
  };
  const bool is = has_same_effect(later, step.applied_to(later)) &&
                  (!key.second || text_in(later) || is_the_default());
  return {key.second ? fmt::format("set {} to {}", key.first, *key.second) : "delete " + key.first,
          text_in(earlier) == (is ? text_in(later) : key.second), is};
}

void add_table_steps(std::vector<StepState>& steps, const std::string& key, const std::string& text,
                     const trials::Census& earlier, const trials::Census& later) {
  const bool value = parse_flag(text);
  const auto [target, which] =
      is_table_key(key) ? parse_table_key(key) : std::pair(std::string(), Switch::scan_caching);
  for (const Family& family : later.families) {
    if (!target.empty() && family.name.table != target && family.name.text() != target) continue;
    const Family* const was = earlier.find(family.name);
    if (which == Switch::scan_caching) {
      steps.push_back(
          {fmt::format("let the scans of {} {}cache", family.name.text(), value ? "" : "not "),
           was == nullptr || has_caching_scans(*was) == value, has_caching_scans(family) == value});
    } else if (is_hbases(which)) {
      const bool is_stated = family.rows.has(which) == value;
      const bool is_ignored = is_stated && is_not_in_force(family, which);
      steps.push_back(
          {fmt::format("set {} of {} to {}{}", about(which).attribute, family.name.text(), value,
                       is_ignored ? ", which update_config resets until the regions reopen" : ""),
           was != nullptr && was->rows.has(which) == value, is_stated && !is_ignored, false,
           is_ignored});
    }
  }
}

void add_block_size_steps(std::vector<StepState>& steps, const std::string& key,
                          const std::string& text, const trials::Census& earlier,
                          const trials::Census& later) {
  const uint64_t size = parse_bytes(text);
  for (const Family& family : later.families) {
    if (family.name.table != target_in(key) && family.name.text() != target_in(key)) continue;
    const Family* const was = earlier.find(family.name);
    steps.push_back({fmt::format("set BLOCKSIZE of {} to {}", family.name.text(), size),
                     was != nullptr && was->block_size == size, family.block_size == size});
    if (was != nullptr && awaits_compaction(*was, family))
      steps.push_back({"run a major compaction of " + family.name.text()});
  }
}

std::vector<StepState> steps_on(const trials::Member& server, const Pairing& pairing,
                                const Asked& asked) {
  const ServerConfig& earlier = pairing.other.configs().server();
  const ServerConfig& later = server.configs().server();
  std::vector<StepState> steps;
  if (const auto& release = asked.release)
    steps.push_back({"install HBase " + release->name(), earlier.release >= *release,
                     later.release >= *release});
  for (const auto& key : asked.site) steps.push_back(site_step(key, earlier, later));
  if (const auto& xmx = asked.xmx)
    steps.push_back(
        {"set -Xmx" + gate::jvm_size(*xmx), earlier.jvm.xmx >= *xmx, later.jvm.xmx >= *xmx, true});
  if (const auto& limit = asked.direct_memory) {
    steps.push_back({"set -XX:MaxDirectMemorySize=" + gate::jvm_size(*limit),
                     earlier.jvm.direct_memory >= limit, later.jvm.direct_memory >= limit, true});
  }
  for (const auto& [key, value] : asked.what_ifs) {
    (is_block_size_key(key) ? add_block_size_steps : add_table_steps)(
        steps, key, value, pairing.other.census(), server.census());
  }
  return steps;
}

void add_missing(std::vector<MissingStep>& missing, const StepState& step,
                 const std::string& server) {
  const bool is_undone = step.was || step.is_ignored;
  auto same = std::ranges::find_if(missing, [&](const MissingStep& one) {
    return one.step == step.text && one.is_undone == is_undone;
  });
  if (same == missing.end()) same = missing.insert(same, {step.text, is_undone});
  same->servers.push_back(server);
}

Followed follow(const StoredChange& change, const Verification& found,
                const trials::Cluster& before, const trials::Cluster& after) {
  Followed followed{change};
  size_t taken = 0;
  size_t steps = 0;
  for (const Pairing& pairing : found.pairings) {
    for (const trials::Member* server : pairing.own.members()) {
      const trials::Member* const twin = namesake(*server, after, before);
      const std::string& name = twin != nullptr ? twin->name() : server->name();
      for (const Asked& asked : change.groups) {
        if (!asked.servers.empty() && std::ranges::count(asked.servers, name) == 0) continue;
        const std::vector<StepState> states = steps_on(*server, pairing, asked);
        // Several changes may ask for the same memory, so that alone shows none of them begun.
        const bool is_only_memory = std::ranges::all_of(states, &StepState::is_of_jvm);
        for (const StepState& step : states) {
          ++steps;
          taken += step.is && !step.was && (is_only_memory || !step.is_of_jvm) ? 1 : 0;
          if (!step.is) add_missing(followed.missing, step, server->name());
        }
      }
    }
  }
  if (taken > 0) {
    followed.status = followed.missing.empty() ? Status::taken : Status::partly;
  } else if (std::ranges::any_of(followed.missing, &MissingStep::is_undone)) {
    followed.status = Status::undone;
  } else if (followed.missing.empty() && steps > 0) {
    followed.status = Status::already_taken;
  }
  return followed;
}

bool has_heap(const trials::Cluster& cluster, uint64_t xmx) {
  return std::ranges::any_of(cluster.groups, [&](const trials::Replays& group) {
    return group.configs().server().jvm.xmx == xmx;
  });
}

}  // namespace

Promise hold_against(const StoredAdvice& advice, const Verification& found,
                     const trials::Cluster& before, const trials::Cluster& after) {
  if (advice.heap && !has_heap(before, *advice.heap) && !has_heap(after, *advice.heap)) {
    fail(
        "--advice: it is for servers with {} of heap, and none of these captures has that; give "
        "the advice for this cluster",
        format_bytes(static_cast<double>(*advice.heap)));
  }
  Promise promise;
  for (const StoredChange& change : advice.changes)
    promise.changes.push_back(follow(change, found, before, after));
  // It is the largest promise of those that were followed best.
  const auto best = std::ranges::min_element(promise.changes, {}, [](const Followed& one) {
    return std::pair(one.status, -one.change.promise.value_or(Range()).low);
  });
  if (best->status > Status::undone) return promise;
  promise.held = best - promise.changes.begin();

  const std::optional<Range>& promised = best->change.promise;
  if (!promised || found.compared != Compared::later_load || !found.doubts.empty()) return promise;
  const double bar = promised->low - threshold::tolerated_shortfall * std::abs(promised->low);
  if (found.saving.range.low >= bar) promise.is_kept = true;
  if (found.saving.range.high < bar && found.blind_spots.still_filling.empty())
    promise.is_kept = false;
  // A change of BLOCKSIZE may have promised little but bytes.
  const double bytes = best->change.promised_bytes;
  if (promise.is_kept == true && bytes - promised->high >= threshold::least_saving_of_bytes &&
      found.saving.bytes < (1 - threshold::tolerated_shortfall) * bytes)
    promise.is_kept = false;
  return promise;
}

}  // namespace bcsim::verify
