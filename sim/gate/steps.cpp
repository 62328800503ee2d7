#include "sim/gate/steps.hpp"

#include <algorithm>
#include <span>

#include "common/text.hpp"
#include "policies/hbase/profile.hpp"
#include "sim/gate/checks.hpp"
#include "sim/gate/faults.hpp"
#include "sim/gate/online.hpp"
#include "sim/gate/step_writer.hpp"
#include "sim/server/memory_account.hpp"
#include "sim/server/site_keys.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::gate {
namespace {

class WorkWriter : public StepWriter {
 public:
  WorkWriter(const Transition& transition, const Edits& edits, const trials::Census& census,
             Scope scope)
      : StepWriter(transition, edits), census_(census), scope_(scope) {}

  void add_work() {
    const size_t checks = steps.size();
    add_external_cache();
    if (changes_the_server()) {
      add_release();
      add_files();
      add_master();
      needs_no_restart(transition_, census_) && !sets_jvm_options() ? add_update() : add_restart();
    }
    const size_t own_steps = steps.size();
    add_alterations();
    add_compactions();
    add_clients();
    for (Step& step : std::span(steps).subspan(own_steps)) step.is_for_all = true;
    if (!after_.is_hbases() && after_.run && (steps.size() == checks || change_.stated))
      add("{}, so there are no properties for it.",
          why_hbase_lacks(*after_.run).value_or(after_.server.refusal()));
    if (steps.size() > checks) return;
    if (scope_ == Scope::difference) {
      add("Keep the configuration as it is.");
    } else {
      add("Keep the configuration as it is. With {}, these properties build the same cache.",
          edits_.jvm_options)
          .lines = property_lines();
    }
  }

  Cooling cooling = Cooling::none;

 private:
  bool edits(std::string_view key) const {
    return edits_.applied_to({}).contains(key) || std::ranges::count(edits_.remove, key) > 0;
  }

  // HBase does not set the size of an external cache.
  void add_external_cache() {
    if (!after_.is_hbases() || after_.server->layout != Server::Layout::external) return;
    if (transition_.has_start() && before_.run->capacity == after_.run->capacity) return;
    add("In memcached's own settings, give it {} for each RegionServer that uses it.",
        bytes_text(after_.run->capacity));
  }

  void add_release() {
    if (!is_upgrade()) return;
    const Release from = before_.config.release;
    const Release to = after_.config.release;
    if (from.major == to.major && from.minor == to.minor) {
      add("Install HBase {} on every server, and restart the masters.", to.name());
    } else if (from < to) {
      add("Install HBase {} as its upgrade guide says for {}, masters first. Take a backup before, "
          "as only that gives a way back.",
          to.name(), from.name());
    } else {
      add("Restore HBase {} from the backup, as the upgrade guide's section on rollback says.",
          to.name());
    }
    steps.back().text += " Start no RegionServer on that release until a later step says so.";
  }

  std::vector<std::string> property_lines() const {
    const bool is_file = scope_ == Scope::whole;
    std::vector<std::string> lines;
    if (is_file)
      lines = {"<configuration>",
               "  <!-- These are all the cache's keys. Merge them into your own file. -->"};
    for (const auto& property : edits_.properties) {
      const std::vector<std::string> document = split(site_xml({property}), '\n');
      lines.push_back((is_file ? "  " : "") + join({document.begin() + 1, document.end() - 1}, ""));
    }
    if (is_file) lines.emplace_back("</configuration>");
    return lines;
  }

  bool may_lower_direct_memory() const {
    return !before_.config.jvm.direct_memory &&
           edits_.jvm_options.find("Direct") != std::string::npos;
  }

  bool sets_jvm_options() const {
    return !edits_.jvm_options.empty() &&
           (change_.jvm || before_.config.known != Known::site || may_lower_direct_memory());
  }

  void add_files() {
    std::vector<std::string> keys;
    for (const auto& [key, value] : edits_.properties) {
      if (before_.config.known != Known::site || change_.site.contains(key))
        keys.push_back(fmt::format("{} to {}", key, value));
    }
    if (!keys.empty())
      add("In each RegionServer's hbase-site.xml, set {}.", listed(keys)).lines = property_lines();
    if (!edits_.remove.empty())
      add("In each RegionServer's hbase-site.xml, delete {}.", listed(edits_.remove));

    const Jvm& jvm = before_.config.jvm;
    if (sets_jvm_options()) {
      add("In HBASE_REGIONSERVER_OPTS, set {}, in place of any values there{}.", edits_.jvm_options,
          may_lower_direct_memory() ? "; but keep a limit on direct memory that is larger" : "")
          .lines = {edits_.jvm_options};
    }
    if (jvm.direct_memory && !after_.config.jvm.direct_memory)
      add("Keep the limit on direct memory, or put back the one that the servers had.");
  }

  void add_master() {
    const Release release = after_.config.release;
    const std::string evict_key = key_of(Switch::evict_on_close);
    if (change_.site.contains(evict_key) && release.in(profile::master_decides_evict_on_close)) {
      add("In the master's hbase-site.xml, make the same change to {}, and restart the master: in "
          "this release it is the master that reads that key.",
          evict_key);
    } else if (after_.config.site.contains(site_key::cache_bytes) && edits(site_key::cache_bytes) &&
               release.in(profile::master_checks_heap_shares)) {
      Server master = *after_.server;
      master.jvm.heap_is_assumed = false;
      master.jvm.heap = static_cast<uint64_t>(static_cast<double>(master.jvm.xmx) *
                                              threshold::least_reported_heap);
      add("The master needs no change. But if it reads the same file, it starts only with a heap "
          "of {} or more.",
          bytes_text(xmx_for(master, 0)));
    } else if (!is_upgrade()) {
      add("The master needs no change.");
    }
  }

  void add_update() {
    add("Check that no family of the cluster has BLOCKCACHE off, CACHE_DATA_ON_WRITE or "
        "EVICT_BLOCKS_ON_CLOSE on, or a cache key in its CONFIGURATION, as the next step would "
        "reset those. If one has, restart the RegionServers instead, one at a time.");
    add("In the HBase shell, run update_all_config. That needs no restart, so each cache keeps its "
        "blocks.")
        .lines = {"update_all_config"};
  }

  void add_restart() {
    const std::string index = after_.setting(site_key::index_file);
    const bool is_persistent = !index.empty() && is_on_disk(after_);
    const std::optional<std::string_view> harm = why_saved_index_harms(transition_);
    cooling = is_persistent && !harm ? Cooling::first_tier : Cooling::all;
    if (is_persistent && harm) {
      add("Stop one RegionServer, after moving its regions away.");
      add("Delete the file {}, which is BucketCache's saved index: {}. Do it after the stop, which "
          "writes that file anew.",
          index, *harm);
      add("Start that RegionServer; its cache begins empty. Then do the same on each of the "
          "others.");
      return;
    }
    if (harm && before_.config.known != Known::site) {
      add("Check whether hbase-site.xml sets {}. If so, delete that file between each server's "
          "stop and its start: {}.",
          site_key::index_file, *harm);
    }
    add("Restart the RegionServers, one at a time. {}",
        is_persistent ? "BucketCache keeps its blocks, and the cache on the heap begins empty."
                      : "Each cache begins empty.");
  }

  // An alter closes the regions of all the table's families.
  bool evicts_on_close(const FamilyName& altered) const {
    const ServerConfig& config = before_.config;
    return config.has(Switch::evict_on_close) ||
           (!config.release.in(profile::unassign_overrides_evict_on_close) &&
            std::ranges::any_of(config.families, [&](const auto& family) {
              return family.first.table == altered.table &&
                     config.has(family.first, Switch::evict_on_close);
            }));
  }

  void add_alterations() {
    if (edits_.alter.empty()) return;
    std::vector<std::string> tables;
    std::vector<std::string> unnamed;  // tables whose families the trace does not tell apart
    std::set<std::string> fragile;
    for (const auto& [name, attributes] : change_.families) {
      if (tables.empty() || tables.back() != name.table) tables.push_back(name.table);
      if (name.family.empty()) unnamed.push_back(name.table);
      if (evicts_on_close(name)) cooling = std::max(cooling, Cooling::tables);
      for (const Switch which : reset_by_update_config) {
        if (attributes.contains(about(which).attribute)) fragile.emplace(about(which).attribute);
      }
    }
    if (!unnamed.empty()) {
      add("Check with `describe` that all families of {} have the same values of the attributes "
          "below. The trace names no family, so the statement and its undo treat all alike.",
          listed(unnamed));
    }
    add("In the HBase shell, alter {}. {}, and needs no restart{} and no change to "
        "the master.",
        listed(tables),
        after_.config.release.in(profile::alter_needs_a_disabled_table)
            ? "In this release you must disable each table before, and enable it after. That takes "
              "it out of service"
            : "That reopens the regions on every server",
        edits_.major_compact.empty() ? ", no compaction" : "")
        .lines = edits_.alter;
    if (fragile.empty() || !after_.config.release.in(profile::update_config_resets_families))
      return;
    add("Do not run update_config or update_all_config afterwards: either resets a family's {} to "
        "the server-wide value, until its region reopens.",
        listed({fragile.begin(), fragile.end()}));
  }

  void add_compactions() {
    if (edits_.major_compact.empty()) return;
    cooling = std::max(cooling, Cooling::tables);
    uint64_t bytes = 0;
    for (const auto& [name, attributes] : change_.families) {
      const trials::Family* const family = census_.find(name);
      if (family != nullptr && attributes.contains(block_size_attribute))
        bytes += family->file_bytes;
    }
    add("Run a major compaction at a quiet hour, as only new files get the new BLOCKSIZE. It "
        "rewrites {}, and needs as much free disk as its largest regions take.{}",
        bytes == 0                ? "all of the family's files"
        : census_.servers.empty() ? bytes_text(bytes) + " on this server"
                                  : "up to " + bytes_text(bytes) + " on each server",
        after_.setting(site_key::slot_sizes).empty()
            ? ""
            : " Until it has ended everywhere, the old blocks need their slots, so remove none.")
        .lines = edits_.major_compact;
  }

  void add_clients() {
    for (const auto& [key, value] : change_.assumed) {
      if (!is_what_if(key)) continue;
      const auto [target, which] = is_table_key(key)
                                       ? parse_table_key(key)
                                       : std::pair(std::string("all tables"), Switch::scan_caching);
      const bool is_on = value ? parse_flag(*value) : about(which).usual;
      if (which == Switch::left_out) {
        add("Move the regions of {} {}.", target, is_on ? "to other servers" : "back");
      } else {
        add("In the clients that scan {0}, call Scan.setCacheBlocks({1}); in the shell, that is "
            "CACHE_BLOCKS => {1}. It needs no restart of a server or the master.",
            target, is_on);
      }
    }
  }

  const trials::Census& census_;
  const Scope scope_;
};

}  // namespace

Procedure procedure_for(const Transition& transition, const trials::Census& census, Scope scope) {
  const Edits edits = edits_of(transition, scope);
  WorkWriter writer(transition, edits, census, scope);
  writer.steps = checks_before(transition, edits);
  writer.add_work();
  return {edits, std::move(writer.steps), writer.cooling};
}

// What was pasted may spell a value otherwise than the user's file did, and the undo mends that
// too.
Procedure undo_of(const Transition& transition, const Edits& made, const trials::Census& census,
                  Scope scope) {
  const Side& today = transition.before;
  ServerConfig pasted = transition.after.config;
  pasted.site = made.applied_to(today.config.site);
  const Side changed(pasted);
  const Transition back{changed, today};
  using Known = ServerConfig::Known;
  const Known known = today.config.known;
  if (known != Known::cache) scope = Scope::difference;
  Edits edits = edits_of(back, scope);
  if (known == Known::nothing) edits.jvm_options.clear();

  WorkWriter writer(back, edits, census, Scope::difference);
  if (known != Known::site && !made.properties.empty())
    writer.steps.push_back(
        {"Keep to your own copies of hbase-site.xml and hbase-env.sh wherever they differ from "
         "what follows."});
  if (known == Known::nothing && !made.properties.empty()) {
    writer.steps.push_back(
        {fmt::format("Check whether your own file sets {}. If so, delete that file between each "
                     "server's stop and its start.",
                     site_key::index_file)});
  }
  writer.add_work();
  return {edits, std::move(writer.steps), writer.cooling};
}

}  // namespace bcsim::gate
