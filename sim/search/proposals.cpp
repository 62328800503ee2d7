#include "sim/search/proposals.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "common/text.hpp"
#include "policies/hbase/first_level.hpp"
#include "sim/evaluator/run_warnings.hpp"
#include "sim/search/knob_search.hpp"
#include "sim/search/tune.hpp"

namespace bcsim {
namespace {

using Kind = Proposal::Kind;

struct LeverMove {
  Lever lever;
  bool value;
  Kind kind;
  std::string_view title;  // {} is a table, or "all tables"
};

// clang-format off
constexpr std::array<LeverMove, 13> lever_moves = {{
    {Lever::in_memory,          false, Kind::cure,   "Stop keeping {} in memory"},
    {Lever::scan_caching,       false, Kind::cure,   "Stop scans of {} from caching"},
    {Lever::prefetch,           false, Kind::cure,   "Stop prefetching the files of {}"},
    {Lever::data_on_write,      false, Kind::cure,   "Stop caching what {} flush"},
    {Lever::compacted_on_write, false, Kind::cure,   "Stop caching what compactions of {} write"},
    {Lever::evict_on_close,     false, Kind::cure,   "Keep the blocks of {} when a region closes"},
    {Lever::data_on_write,      true,  Kind::remedy, "Cache the blocks of {} as they are flushed"},
    {Lever::compacted_on_write, true,  Kind::remedy, "Cache what compactions of {} write"},
    {Lever::index_on_write,     true,  Kind::remedy, "Cache the index blocks of {} as they are written"},
    {Lever::evict_on_close,     true,  Kind::remedy, "Evict the blocks of {} when a region closes"},
    {Lever::block_cache,        false, Kind::remedy, "Stop caching the data of {}"},
    {Lever::in_memory,          true,  Kind::remedy, "Keep {} in memory"},
    {Lever::prefetch,           true,  Kind::remedy, "Prefetch the files of {} when they open"},
}};
// clang-format on

class Proposer {
 public:
  Proposer(Search& search, const Run& today, const SplitTrace& trace)
      : search_(search), today_(today), trace_(trace) {}

  void add_levers(const Recorded& recorded) {
    const std::vector<const Store*> stores = busiest_stores(recorded);
    for (const LeverMove& move : lever_moves) {
      for (const Store* store : stores) {
        if (recorded.can_vary(move.lever, move.value, store)) add_lever(move, store, recorded);
      }
      if (recorded.can_vary(move.lever, move.value, nullptr)) add_lever(move, nullptr, recorded);
    }
  }

  void add_release() {
    const Release newest;
    const std::optional<Releases>& releases = today_.about().releases;
    if (!releases || today_.release >= newest || !newest.in(*releases)) return;
    add({.title = "Upgrade to HBase " + newest.name(),
         .apply = [=](RunSpec& cache) { cache.release = newest; }});
  }

  // No table may lose over five points, as a search for the most hits would let one do.
  void add_tuning(Knob::Topic topic, Kind kind, std::string title, std::string note = {}) {
    Target floors;
    const RunResult before = search_.explorer().try_run(today_, trace_.first_part());
    for (const TableChange& table : compare_tables(before, before))
      floors.tables[table.name] = table.before - 0.05;
    const Deployment start = *search_.deploy(today_);
    KnobSearch descent(search_, start, trace_, floors);
    std::vector<Knob> knobs = descent.knobs();
    std::erase_if(knobs, [&](const Knob& knob) { return knob.topic != topic; });
    if (topic == Knob::Topic::tiers) descent.make_room_for_index();
    descent.run(knobs, usual_tuning_replays / 3);
    const Run chosen = descent.choice().deployment.run;
    if (chosen.variant() == start.run.variant()) return;

    Overrides changed;
    for (const auto& [key, value] : chosen.overrides) {
      const Settings::Resolved* const was = start.run.setting(key);
      if (was != nullptr && was->text != chosen.setting(key)->text) changed[key] = value;
    }
    // Tables that this trace never reads still need today's slots.
    if (const auto slots = changed.find("hbase.bucketcache.bucket.sizes"); slots != changed.end()) {
      std::set<uint64_t> sizes;
      for (const std::string& size :
           split(slots->second + "," + start.run.setting(slots->first)->text, ','))
        sizes.insert(parse_bytes(size));
      slots->second = fmt::format("{}", fmt::join(sizes, ","));
    }
    add({.title = std::move(title),
         .kind = kind,
         .apply =
             [changed, topic, first_tier = chosen.l1_capacity](RunSpec& cache) {
               for (const auto& [key, value] : changed) cache.overrides[key] = value;
               if (topic == Knob::Topic::tiers) cache = with_first_tier(cache, first_tier);
             },
         .note = std::move(note)});
  }

  // The others evict as LRU does, unless eviction falls behind or data blocks reach them.
  void add_first_levels() {
    for (const FirstLevel& level : first_levels) {
      if (level.name != "LRU" && level.name != "TinyLFU") continue;
      const bool is_alone =
          std::ranges::count(first_levels, today_.about().name, &FirstLevel::policy) > 0;
      if (!is_alone && today_.setting(first_level_key) == nullptr) continue;
      add({.title = fmt::format("Use {} for the cache on the heap", level.name),
           .kind = Kind::remedy,
           .apply =
               [level, is_alone](RunSpec& cache) {
                 if (is_alone) cache.policy = &find_policy(level.policy);
                 if (!is_alone) cache.overrides[first_level_key] = level.name;
               },
           .note = level.name == "LRU" ? ""
                                       : "TinyLFU has a random element, so the real cache may "
                                         "differ by a point or more."});
    }
  }

  void add_memory() {
    const uint64_t total = today_.capacity + today_.l1_capacity;
    const Expected<Server> server = search_.deploy(today_)->server;
    const bool is_own_policy = server && server->policy == today_.policy;
    if (is_own_policy && server->engine == "offheap" && search_.study().grid.start().site.heap) {
      add({.title = "Move the whole cache onto the heap, where no slots waste space",
           .kind = Kind::remedy,
           .apply =
               [=](RunSpec& cache) {
                 cache.policy = &find_policy(first_levels.front().policy);
                 cache.capacity = total;
                 cache.l1_capacity = 0;
               },
           .note = "A larger cache on the heap makes more work for the garbage collector."});
    }
    add({.title = "Double the cache", .kind = Kind::more_memory, .apply = [](RunSpec& cache) {
           cache.capacity *= 2;
         }});
    if (!is_own_policy || server->layout != Server::Layout::heap_only ||
        !search_.study().grid.start().site.heap)
      return;
    add({.title = "Cache the data blocks off the heap, in twice the space",
         .kind = Kind::more_memory,
         .apply = [=](RunSpec& cache) {
           cache.policy = &policy_of(Server::Layout::combined);
           cache.l1_capacity = total;
           cache.capacity = rounded_up(2 * total, mib);
         }});
  }

  std::vector<Proposal> take() { return std::move(proposals_); }

 private:
  // HBase's own tables are not the operator's to alter.
  static std::vector<const Store*> busiest_stores(const Recorded& recorded) {
    constexpr size_t most_stores = 16;
    std::vector<const Store*> stores;
    for (const Store& store : recorded.stores) {
      if (!store.table.starts_with("hbase:") && store.table != ".META." && store.table != "-ROOT-")
        stores.push_back(&store);
    }
    std::ranges::stable_sort(stores, std::greater(), [](const Store* store) {
      return store->data_reads + store->flushed_blocks + store->compacted_blocks;
    });
    stores.resize(std::min(stores.size(), most_stores));
    return stores;
  }

  // A null `store` is the whole server.
  void add_lever(const LeverMove& move, const Store* store, const Recorded& recorded) {
    std::string target;
    if (store != nullptr)
      target = std::ranges::count(recorded.stores, store->table, &Store::table) > 1 ? store->name()
                                                                                    : store->table;
    // Not to cache the data of an in-memory table is the stronger form of not keeping it in memory.
    const bool ends_in_memory =
        move.lever == Lever::block_cache && store != nullptr && store->has(Lever::in_memory);
    std::vector<Lever> levers = {move.lever};
    if (ends_in_memory) levers.push_back(Lever::in_memory);
    Proposal proposal{
        .title = fmt::format(fmt::runtime(move.title), store != nullptr ? target : "all tables"),
        .kind = ends_in_memory ? Kind::cure : move.kind,
        .apply =
            [levers, target, value = move.value](RunSpec& cache) {
              for (const Lever lever : levers)
                cache.overrides[key_of(lever, target)] = value ? "true" : "false";
            },
        .fills_an_empty_cache = move.lever == Lever::prefetch && move.value};
    if (ends_in_memory) proposal.title += ", and keeping it in memory";
    if (levers.back() == Lever::in_memory) proposal.topic = key_of(Lever::in_memory, target);
    if (move.lever == Lever::scan_caching) {
      proposal.topic = "scans";
      proposal.note =
          "This is up to the clients: call Scan.setCacheBlocks(false), or give CACHE_BLOCKS => "
          "false to a scan in the shell.";
    } else if (store != nullptr) {
      proposal.alteration = {store->table, store->family, {}, move.value};
      for (const Lever lever : levers)
        proposal.alteration->attributes.push_back(about(lever).attribute);
    }
    add(std::move(proposal));
  }

  // Leaves out what HBase refuses, what changes nothing, and a prefetch that is unsafe.
  void add(Proposal proposal) {
    RunSpec spec = today_;
    proposal.apply(spec);
    const Expected<Run> run = resolve(spec, today_.conditions);
    const auto lacks_release = [&] {
      return run->about().releases && !run->release.in(*run->about().releases);
    };
    if (!run || lacks_release() || !search_.deploy(*run)) return;
    if (proposal.fills_an_empty_cache && !prefetch_warnings(*run).empty()) return;
    if (run->policy != today_.policy || run->capacity != today_.capacity ||
        run->variant() != today_.variant())
      proposals_.push_back(std::move(proposal));
  }

  Search& search_;
  const Run& today_;
  const SplitTrace& trace_;
  std::vector<Proposal> proposals_;
};

}  // namespace

std::vector<Proposal> proposals_for(Search& search, const Run& today, const Recorded& recorded,
                                    const SplitTrace& trace) {
  Proposer proposer(search, today, trace);
  proposer.add_release();
  proposer.add_tuning(
      Knob::Topic::slots, Kind::cure, "Fit the slot sizes to the blocks",
      "The sizes leave room for blocks to grow by 5%. Ask again if a table's block size changes.");
  proposer.add_tuning(Knob::Topic::tiers, Kind::cure,
                      "Move memory between the first tier, on the heap, and the second");
  proposer.add_levers(recorded);
  proposer.add_tuning(Knob::Topic::eviction, Kind::remedy,
                      "Tune the eviction factors and priority shares");
  proposer.add_first_levels();
  proposer.add_memory();
  return proposer.take();
}

}  // namespace bcsim
