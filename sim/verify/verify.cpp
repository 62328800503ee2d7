#include "sim/verify/verify.hpp"

#include <algorithm>

#include "common/text.hpp"
#include "sim/gate/gate.hpp"
#include "sim/gate/slots.hpp"
#include "sim/search/advise.hpp"
#include "sim/thresholds.hpp"
#include "sim/verify/evidence.hpp"

namespace bcsim::verify {
namespace {

using trials::Cluster;
using trials::Family;
using trials::Outcome;
using trials::Replays;

void add_once(std::vector<std::string>& all, const std::string& one) {
  if (std::ranges::count(all, one) == 0) all.push_back(one);
}

// The value that a family really had, whatever its descriptor says.
bool in_force(const Family& family, Switch which) {
  return family.rows.has(which) != is_not_in_force(family, which);
}

// These servers with the other captures' set-up. A family that only they have stays as it is.
ServerConfig with_other_set_up(const Pairing& pairing) {
  ServerConfig config = pairing.other.configs().server();
  config.families = pairing.own.configs().server().families;
  for (const Family& family : pairing.own.census().families) {
    const Family* const other = pairing.other.census().find(family.name);
    for (const SwitchInfo& info : all_switches) {
      if (other == nullptr || !is_hbases(info.which) || info.attribute.empty()) continue;
      if (in_force(*other, info.which) != in_force(family, info.which))
        config.set(family.name, info.which, in_force(*other, info.which));
    }
    if (other != nullptr && is_recut(*other, family) && (family.rows.shape || other->rows.shape))
      config.set_block_size(family.name, other->block_size.value());
  }
  return config;
}

Overrides stopped_scans(const trials::Census& earlier, const trials::Census& later) {
  Overrides keys;
  for (const Family& family : later.families) {
    const Family* const was = earlier.find(family.name);
    if (was != nullptr && scans_stopped_caching(*was, family))
      keys[key_of(Switch::scan_caching, earlier.target_of(family.name))] = "false";
  }
  return keys;
}

// Going back a release may lose data, so an undo keeps the new one if that did no harm.
ServerConfig way_back(Pairing& pairing, const GroupChange& change) {
  ServerConfig settings_only = change.old_config;
  settings_only.release = change.new_config.release;
  if (settings_only == change.old_config || change.differences.size() == 1)
    return change.old_config;
  const std::array configs = {change.old_config, settings_only};
  const trials::Outcomes outcomes = pairing.own.run(configs, search::final_trial);
  const bool is_enough = outcomes[0] && outcomes[1] && server_of(settings_only) &&
                         !search::is_a_loss(outcomes[0]->storage_reads, outcomes[1]->storage_reads,
                                            outcomes[0]->read_weight);
  return is_enough ? settings_only : change.old_config;
}

GroupChange change_of(Pairing& pairing) {
  GroupChange change{&pairing, with_other_set_up(pairing), pairing.own.configs().server()};
  change.new_config.assumed.merge(stopped_scans(pairing.other.census(), pairing.own.census()));
  change.differences = differences(change.old_config, change.new_config);
  const ConfigChange made = ConfigChange::between(change.old_config, change.new_config);
  for (const auto& [name, attributes] : made.families) {
    for (const auto& attribute : attributes)
      change.differences.push_back(
          fmt::format("{} of {} is {}", attribute.first, name.text(), attribute_value(attribute)));
  }
  for (const auto& [key, value] : made.assumed)
    change.differences.push_back(fmt::format("the scans of {} do not cache", target_in(key)));

  const gate::Side now(change.new_config);
  const gate::Side was(way_back(pairing, change));
  const gate::Transition forth{was, now};
  change.undo_keeps_release = was.config.release != change.old_config.release;
  if (was.run && now.run)
    change.risk = gate::leaves_blocks_without_slots(forth, pairing.own.census());
  change.undo = gate::undo_of(forth, gate::edits_of(forth, gate::Scope::difference),
                              pairing.own.census(), gate::Scope::difference);
  // The families of the earlier captures have lived with the old set-up, so only new ones are at
  // risk.
  trials::Census newcomers = pairing.own.census();
  newcomers.servers.clear();
  std::erase_if(newcomers.families, [&](const Family& family) {
    return pairing.other.census().find(family.name) != nullptr;
  });
  change.risk_of_undo =
      gate::Gate(change.new_config, newcomers, std::nullopt, gate::Scope::difference)
          .objection(ConfigChange::between(change.new_config, was.config));
  return change;
}

// Gives the reason if the later captures lack reads that the old set-up would have cached.
std::optional<std::string> hidden_reads(const GroupChange& change) {
  for (const Family& family : change.servers->own.census().families) {
    if (change.old_config.has(family.name, Switch::block_cache) &&
        !change.new_config.has(family.name, Switch::block_cache))
      return fmt::format("{} no longer caches its data, so a capture does not see those reads",
                         family.name.text());
  }
  for (const auto& [key, value] : change.new_config.assumed) {
    return fmt::format(
        "the scans of {} no longer cache, and a capture cannot tell them from compactions",
        target_in(key));
  }
  return std::nullopt;
}

bool has_ranges(const std::deque<Pairing>& pairings, const FamilyName& name) {
  return std::ranges::any_of(pairings, [&](const Pairing& pairing) {
    return std::ranges::any_of(std::array{&pairing.own, &pairing.other}, [&](const Replays* side) {
      const Family* const family = side->census().find(name);
      return family != nullptr && family->rows.shape;
    });
  });
}

std::vector<std::string> uncompacted_families(const std::deque<Pairing>& pairings) {
  std::vector<std::string> names;
  for (const Pairing& pairing : pairings) {
    for (const Family& family : pairing.own.census().families) {
      const Family* const earlier = pairing.other.census().find(family.name);
      if (earlier != nullptr && awaits_compaction(*earlier, family))
        add_once(names, family.name.text());
    }
  }
  return names;
}

std::vector<std::string> unreplayed_changes(const std::deque<Pairing>& pairings,
                                            const Cluster& before, const Cluster& after) {
  std::vector<std::string> found;
  for (const Pairing& pairing : pairings) {
    const Expected<Server> was = server_of(pairing.other.configs().server());
    const Expected<Server> is = server_of(pairing.own.configs().server());
    if (was->offheap_memstore != is->offheap_memstore ||
        (was->memstore_share != is->memstore_share &&
         !(flushes_freely(pairing.other.census()) && flushes_freely(pairing.own.census()))))
      add_once(found, "the MemStore has another share");
  }
  for (const Pairing& pairing : pairings) {
    const ServerSetup& was = pairing.other.first().trace().setup.value();
    const ServerSetup& is = pairing.own.first().trace().setup.value();
    for (const Family& family : pairing.own.census().families) {
      const auto* const earlier = was.find(family.name.table, family.name.family);
      const auto* const later = is.find(family.name.table, family.name.family);
      if (earlier == nullptr || later == nullptr ||
          earlier->contains(cache_compressed_key) == later->contains(cache_compressed_key))
        continue;
      add_once(found, fmt::format("{} has {} own value of {}", family.name.text(),
                                  later->contains(cache_compressed_key) ? "its" : "lost its",
                                  cache_compressed_key));
    }
  }
  // The key is a family and an attribute.
  std::map<std::pair<std::string, std::string>, std::string> stated;
  for (const Cluster* cluster : {&before, &after}) {
    for (const trials::Member& member : cluster->members) {
      for (const auto& [table, families] : member.trace().setup.value().families) {
        for (const auto& [family, attributes] : families) {
          for (const auto& [attribute, value] : attributes) {
            if (std::ranges::count(all_switches, attribute, &SwitchInfo::attribute) > 0) continue;
            if (attribute == block_size_attribute && has_ranges(pairings, {table, family}))
              continue;
            const std::pair key(FamilyName{table, family}.text(), attribute);
            if (cluster == &before) stated.try_emplace(key, value);
            if (cluster == &after && stated.contains(key) && stated[key] != value)
              add_once(found, fmt::format("{} of {} is {}, not {}", attribute, key.first, value,
                                          stated[key]));
          }
        }
      }
    }
  }
  return found;
}

// The servers of a sum are then in the order of their names, whatever their groups.
template <class ConfigOf>
Outcome load_under(std::deque<Pairing>& pairings, ConfigOf&& config_of) {
  std::vector<std::shared_ptr<const Outcome>> servers;
  for (Pairing& pairing : pairings) {
    const Outcome outcome = pairing.own.final_outcome(config_of(pairing));
    servers.insert(servers.end(), outcome.servers.begin(), outcome.servers.end());
  }
  std::ranges::sort(servers, trials::comes_before, [](const auto& one) { return one->server; });
  return Outcome::sum_of(servers);
}

ServerConfig with_own_set_up(const Pairing& pairing) { return pairing.own.configs().server(); }

Outcome own_load(Cluster& cluster) {
  std::deque<Pairing> own = pairings(cluster, cluster);
  return load_under(own, with_own_set_up);
}

void compare_earlier_load(Verification& found, Cluster& before, const Cluster& after) {
  std::deque<Pairing> earlier = pairings(before, after);
  found.with_new = load_under(earlier, [](const Pairing& pairing) {
    ServerConfig config = with_other_set_up(pairing);
    config.assumed.merge(stopped_scans(pairing.own.census(), pairing.other.census()));
    return config;
  });
  found.with_old = load_under(earlier, with_own_set_up);
  found.compared = Compared::earlier_load;

  // The reads that are still seen must miss no more than that replay foretells.
  double foretold = 0;
  double seen = 0;
  for (const auto& [name, table] : found.later.tables) {
    const auto replayed = found.with_new.tables.find(name);
    if (replayed == found.with_new.tables.end()) continue;
    foretold += table.reads * (1 - replayed->second.hit_ratio());
    seen += table.reads - table.hits;
  }
  if (search::is_a_loss(threshold::load_drift * foretold, seen, found.later.read_weight))
    found.doubts.emplace_back(
        "the later captures miss far more than the earlier load would, so the load has changed "
        "too");
}

void compare(Verification& found, Cluster& before, const Cluster& after) {
  try {
    for (const GroupChange& change : found.changes) {
      if (const auto why = hidden_reads(change)) throw InputError(*why);
    }
    found.with_old = load_under(found.pairings, with_other_set_up);
    found.with_new = load_under(found.pairings, with_own_set_up);
    return;
  } catch (const InputError& error) {
    found.why_not_later_load = error.what();
  }
  try {
    compare_earlier_load(found, before, after);
  } catch (const InputError& error) {
    found.compared = Compared::counters;
    found.doubts.emplace_back(
        fmt::format("neither load can be replayed under the other set-up: {}", error.what()));
  }
}

void doubt_sameness(Verification& found) {
  const Outcome& load = found.with_new;
  const bool is_short = load.reads < threshold::reads_to_find_no_change * load.read_weight;
  if (is_short) found.doubts.emplace_back("the captures have too few reads to show a difference");
  const bool is_blind =
      found.compared == Compared::later_load && found.blind_spots.may_hide_an_effect();
  if (is_short || is_blind) found.verdict = Verdict::unknown;
}

}  // namespace

Verdict verdict_on(const Outcome& with_old, const Outcome& with_new) {
  const search::Saving saving = search::Saving::between(with_old, with_new);
  const auto matters = [&](double share) {
    return share * std::max(with_old.storage_reads, 1.0) >=
           std::max(threshold::least_saving * with_old.avoidable_reads(),
                    threshold::least_reads_saved * with_old.read_weight);
  };
  if (saving.range.low > 0 && matters(saving.reads)) return Verdict::better;
  if (saving.range.high < 0 && matters(-saving.reads)) return Verdict::worse;
  if (search::saves_many_bytes(saving, with_old)) return Verdict::better;
  if (search::saves_many_bytes(search::Saving::between(with_new, with_old), with_new))
    return Verdict::worse;
  return matters(saving.range.high) || matters(-saving.range.low) ? Verdict::unknown
                                                                  : Verdict::same;
}

// Whatever a change that was not replayed did, undoing one that does harm still helps.
Verdict trusted(Verdict verdict, const Verification& found) {
  const bool holds =
      found.doubts.empty() && (found.unreplayed.empty() || verdict == Verdict::worse);
  return holds ? verdict : Verdict::unknown;
}

Verification verify(Cluster& before, Cluster& after) {
  Verification found{
      .pairings = pairings(after, before), .earlier = own_load(before), .later = own_load(after)};
  found.blind_spots = blind_spots(before, found.earlier, after, found.later);
  for (Pairing& pairing : found.pairings) found.changes.push_back(change_of(pairing));
  found.unreplayed = unreplayed_changes(found.pairings, before, after);
  for (const std::string& family : uncompacted_families(found.pairings)) {
    found.doubts.push_back(
        fmt::format("the family {} has another BLOCKSIZE, but most of its blocks still have the "
                    "old size. Run a major compaction, and capture again",
                    family));
  }
  const bool has_changes = std::ranges::any_of(
      found.changes, [](const GroupChange& change) { return !change.differences.empty(); });
  if (has_changes || found.unreplayed.empty()) {
    compare(found, before, after);
  } else {
    found.compared = Compared::counters;
  }
  if (found.compared == Compared::counters) return found;

  found.saving = search::Saving::between(found.with_old, found.with_new);
  const Outcome& captured = found.compared == Compared::later_load ? found.later : found.earlier;
  if (has_changes && search::agrees_with_observed(captured) == false)
    found.doubts.emplace_back("the replay disagrees with what the servers observed");
  if (has_changes && (!found.with_old.sample_flaw.empty() || !found.with_new.sample_flaw.empty()))
    found.doubts.emplace_back("a cache is too small to shrink to the sample; capture all blocks");
  found.verdict = trusted(verdict_on(found.with_old, found.with_new), found);
  if (has_changes && found.verdict == Verdict::same) doubt_sameness(found);
  return found;
}

}  // namespace bcsim::verify
