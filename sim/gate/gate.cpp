#include "sim/gate/gate.hpp"

#include <algorithm>

#include "policies/hbase/profile.hpp"
#include "sim/gate/coverage.hpp"
#include "sim/gate/faults.hpp"
#include "sim/gate/slots.hpp"
#include "sim/gate/table_names.hpp"
#include "sim/server/memory_account.hpp"
#include "sim/server/memstore.hpp"
#include "sim/server/site_keys.hpp"
#include "sim/server/site_settings.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::gate {
namespace {

Objection lacks_direct_memory(const Transition& transition) {
  const Server& server = *transition.after.server;
  const std::optional<uint64_t>& limit = server.jvm.direct_memory;
  const uint64_t used = server.direct_use();
  const bool grows = !transition.before.server || used > transition.before.server->direct_use();
  const bool restarts = !transition.change.site.empty() || transition.change.jvm;
  if (used == 0 || !restarts) return std::nullopt;
  if (limit ? used + (grows ? threshold::least_direct_buffers : 1) <= *limit : !grows)
    return std::nullopt;
  return fmt::format("HBase would not start: it needs {} of direct memory and room for buffers, {}",
                     format_bytes(static_cast<double>(used)),
                     limit ? "and has " + format_bytes(static_cast<double>(*limit))
                           : "and its limit is not known");
}

Objection would_not_start(const Transition& transition) {
  const Side& after = transition.after;
  if (!after.run) return "HBase would not start: " + after.run.refusal();
  if (why_hbase_lacks(*after.run)) return std::nullopt;
  if (!after.server) return "HBase would not start: " + after.server.refusal();
  const Release release = transition.before.config.release;
  if (transition.has_start() && after.config.release < release) {
    return fmt::format("it needs HBase {}, and the server runs {}", after.config.release.name(),
                       release.name());
  }
  return lacks_direct_memory(transition);
}

Objection shrinks_a_familys_tier(const Transition& transition, const trials::Census& census) {
  const auto family = std::ranges::find(census.families, true, &trials::Family::keeps_data_in_l1);
  if (family == census.families.end() || !transition.shrinks_first_tier() ||
      !transition.after.config.release.in(profile::family_may_keep_data_in_l1))
    return std::nullopt;
  return fmt::format(
      "{} keeps its data in the first tier (CACHE_DATA_IN_L1), which is not modelled",
      family->name.text());
}

// A trace without a set-up may be of any server, so there the user's own share stands.
Objection forces_flushes(const Transition& transition, const trials::Census& census) {
  const Expected<Server>& before = transition.before.server;
  const Expected<Server>& after = transition.after.server;
  if (!census.has_set_up || !before || !after || !lowers_a_flush_limit(*before, *after))
    return std::nullopt;
  return why_flushes_may_change(*before, *after, census.memstore, census.observed_time);
}

Overrides what_ifs_in(const ServerConfig& config) {
  SiteValues values(config.site, {}, config.release);
  Overrides what_ifs = site_what_ifs(values, std::nullopt);
  what_ifs.merge(usual_server_what_ifs());
  return what_ifs;
}

bool builds(const ServerConfig& pasted, const Side& meant, const trials::Outcome& outcome) {
  const Expected<Run> run = run_of(pasted);
  const Expected<Server> server = server_of(pasted);
  return run && server && cache_identity(*run) == outcome.cache &&
         server->builds_the_same_cache(*meant.server) &&
         what_ifs_in(pasted) == what_ifs_in(meant.config);
}

// It reads the printed lines back, merged into the user's file and as a file of their own.
Objection differs_from_replay(const Transition& transition, const Edits& edits, Scope scope,
                              const trials::Outcome& outcome) {
  const Side& after = transition.after;
  bool is_same = outcome.is_exact && outcome.cache == cache_identity(*after.run);
  if (is_same && after.is_hbases()) {
    ServerConfig pasted = after.config;
    pasted.site = edits.applied_to(transition.before.config.site);
    is_same = builds(pasted, after, outcome);
    pasted.site = edits.applied_to({});
    is_same &= scope == Scope::difference || builds(pasted, after, outcome);
  }
  if (is_same) return std::nullopt;
  return "its properties would build another cache than the one that was replayed";
}

}  // namespace

Gate::Gate(const ServerConfig& today, const trials::Census& census,
           std::optional<trials::Outcome> outcome, Scope scope)
    : today_(today), census_(census), outcome_(std::move(outcome)), scope_(scope) {}

Objection Gate::objection(const Transition& transition) const {
  if (Objection found = names_a_wrong_table(transition.change, census_)) return found;
  if (Objection found = would_not_start(transition)) return found;
  if (Objection found = leads_into_a_fault(transition)) return found;
  if (Objection found = leaves_blocks_without_slots(transition, census_)) return found;
  if (Objection found = makes_blocks_too_big(transition, census_)) return found;
  if (Objection found = shrinks_a_familys_tier(transition, census_)) return found;
  return on_any_server([&](size_t /*server*/, const trials::Census& census) {
    const Objection found = forces_flushes(transition, census);
    return found ? found : touches_an_idle_family(transition, census);
  });
}

Objection Gate::on_any_server(const ServerRule& rule) const {
  if (census_.servers.empty()) return rule(0, census_);
  for (size_t server = 0; server < census_.servers.size(); ++server) {
    if (const Objection found = rule(server, *census_.servers[server]))
      return fmt::format("on {}, {}", census_.servers[server]->server, *found);
  }
  return std::nullopt;
}

Objection Gate::objection(const ConfigChange& change) const {
  const Side after(change.applied_to(today_.config));
  return objection(Transition{today_, after});
}

Objection Gate::objection(const ConfigChange& change, const trials::Outcome& outcome) const {
  if (!outcome_) return std::nullopt;
  const Side after(change.applied_to(today_.config));
  const Transition transition{today_, after};
  const auto were = servers_of(*outcome_);
  const auto are = servers_of(outcome);
  return on_any_server([&](size_t server, const trials::Census& census) {
    const Objection found = evicts_idle_tables(transition, *were[server], *are[server], census);
    return found ? found : crowds_out_idle_families(transition, census);
  });
}

bool Gate::needs_outcomes() const {
  const auto has_idle = [&](size_t /*server*/, const trials::Census& census) {
    return leaves_blocks_unread(today_, census) ? "" : Objection();
  };
  return on_any_server(has_idle).has_value();
}

// A change that prints no heap need only leave the index no worse off than it is today.
bool Gate::heap_holds_index(const ConfigChange& change, const trials::Outcome& outcome) const {
  const Side after(change.applied_to(today_.config));
  if (!after.is_hbases()) return true;
  const MemoryAccount memory(*after.server, outcome.bucket_blocks);
  if (memory.holds_index) return true;
  if (scope_ == Scope::whole || prints_the_heap(Transition{today_, after})) return false;
  if (today_.config.jvm.heap_is_assumed) return true;
  if (!outcome_ || !today_.server) return false;
  const MemoryAccount was(*today_.server, outcome_->bucket_blocks);
  return ratio(memory.heap_cache + memory.index, was.heap_cache + was.index) <=
         1 + threshold::index_noise;
}

Expected<Approval> Gate::approve(const ConfigChange& change, const trials::Outcome& outcome) const {
  return Expected<Approval>::from([&] {
    const auto refuse_on = [](const Objection& found) {
      if (found) throw InputError(*found);
    };
    const Side after(change.applied_to(today_.config));
    const Transition transition{today_, after};
    refuse_on(objection(transition));
    refuse_on(objection(change, outcome));
    if (!heap_holds_index(change, outcome)) fail("the heap has no room for BucketCache's index");
    const Procedure apply = procedure_for(transition, census_, scope_);
    refuse_on(differs_from_replay(transition, apply.edits, scope_, outcome));
    return Approval{apply, undo_of(transition, apply.edits, census_, scope_)};
  });
}

}  // namespace bcsim::gate
