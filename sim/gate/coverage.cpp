#include "sim/gate/coverage.hpp"

#include <algorithm>

#include "policies/hbase/first_level.hpp"
#include "sim/gate/slots.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::gate {
namespace {

using trials::Census;
using trials::Family;

// Counts in the units of the trace's rows.
class Idleness {
 public:
  Idleness(const Side& today, const Census& census)
      : is_possible_(!census.covers_every_hour),
        read_bytes_(static_cast<double>(census.footprint_bytes) * census.sample_rate) {
    double known_bytes = read_bytes_;
    for (const Family& family : census.families) {
      reads_ += static_cast<double>(family.rows.caching_data_reads);
      known_bytes += static_cast<double>(family.unasked_bytes);
    }
    unasked_bytes_ = known_bytes - read_bytes_;
    is_possible_ &= today.config.known != ServerConfig::Known::nothing && today.run;
    if (!is_possible_) return;
    const auto capacity = static_cast<double>(today.run->capacity + today.run->l1_capacity);
    cache_bytes_ = std::min(capacity * census.sample_rate, known_bytes);
  }

  double cache_bytes() const { return cache_bytes_; }
  double share_of_cache(const Family& family) const {
    return std::min(1.0, ratio(family.unasked_bytes, cache_bytes_));
  }
  bool has_hardly_a_read(const Family& family) const {
    const auto reads = static_cast<double>(family.rows.caching_data_reads);
    return is_possible_ &&
           reads < threshold::idle_reads_per_block * static_cast<double>(family.unasked_blocks) &&
           ratio(reads, reads_) < threshold::idle_share_of_reads * share_of_cache(family);
  }
  double read_share() const { return ratio(read_bytes_, std::min(cache_bytes_, unasked_bytes_)); }
  bool is_whole_server_quiet() const {
    return is_possible_ && unasked_bytes_ > 0 && read_share() < threshold::covered_share_of_cache;
  }

 private:
  bool is_possible_;
  double read_bytes_;
  double unasked_bytes_ = 0;
  double reads_ = 0;
  double cache_bytes_ = 0;
};

bool changes_every_family(const ConfigChange& change) {
  const auto is_server_switch = [](const auto& key) {
    return is_what_if(key.first) && !is_table_key(key.first);
  };
  return std::ranges::any_of(change.site, is_server_switch) ||
         std::ranges::any_of(change.assumed, is_server_switch);
}

bool names(const ConfigChange& change, const FamilyName& family) {
  return change.families.contains(family) ||
         std::ranges::any_of(change.assumed, [&](const auto& key) {
           if (!is_table_key(key.first)) return false;
           const auto [target, which] = parse_table_key(key.first);
           return which != Switch::left_out && (target == family.table || target == family.text());
         });
}

// These changes decide whose blocks stay when the cache is full, or put more blocks into it.
bool adds_pressure(const ConfigChange& change) {
  const auto sets_priorities = [](const auto& key) {
    const std::string& name = key.first;
    return name == first_level_key || name.find(".single.") != name.npos ||
           name.find(".multi.") != name.npos || name.ends_with(".memory.factor") ||
           name.ends_with(".memory.percentage");
  };
  const auto claims_room = [](const auto& attribute) {
    if (attribute.first == block_size_attribute) return true;
    const bool evicts = attribute.first == about(Switch::evict_on_close).attribute;
    return (attribute_value(attribute) == "true") != evicts;
  };
  return std::ranges::any_of(change.site, sets_priorities) ||
         std::ranges::any_of(change.families, [&](const auto& family) {
           return std::ranges::any_of(family.second, claims_room);
         });
}

// The share of these families' cached blocks for which a cache would have room, were they alone.
double share_that_fits(const std::vector<const Family*>& families, const Run& run,
                       const Census& census) {
  const Slots slots(run);
  double needed = 0;
  for (const Family* family : families) {
    double bytes = 0;
    double room = 0;
    for (const trials::Blocks& blocks : family->blocks) {
      bytes += static_cast<double>(blocks.count * blocks.size);
      room +=
          static_cast<double>(blocks.count * slots.room_for(slots.stored_size(blocks)).value_or(0));
    }
    needed += ratio(room, bytes) * ratio(family->unasked_bytes, census.sample_rate);
  }
  const uint64_t capacity = run.capacity + (run.about().splits_by_type ? 0 : run.l1_capacity);
  return needed == 0 ? 1 : std::min(1.0, threshold::mean_fill * ratio(capacity, needed));
}

bool has_busy_sibling(const Family& family, const Idleness& idleness, const Census& census) {
  return std::ranges::any_of(census.families, [&](const Family& other) {
    return other.name.table == family.name.table && other.rows.caching_data_reads > 0 &&
           !idleness.has_hardly_a_read(other);
  });
}

std::string not_covered(const std::string& why) {
  return fmt::format("the capture does not cover that table's busy hours: {}. Capture a whole day",
                     why);
}

}  // namespace

std::vector<const Family*> idle_families(const Side& today, const Census& census) {
  const Idleness idleness(today, census);
  std::vector<const Family*> idle;
  double share_of_cache = 0;
  for (const Family& family : census.families) {
    if (!idleness.has_hardly_a_read(family)) continue;
    idle.push_back(&family);
    share_of_cache += idleness.share_of_cache(family);
  }
  if (share_of_cache < threshold::much_cached) return {};
  std::ranges::stable_sort(idle, std::greater(), &Family::unasked_bytes);
  return idle;
}

std::string idleness_of(const Family& family, const Census& census) {
  return fmt::format(
      "{} has {} blocks cached and {} reads of them", tenant_label(census.target_of(family.name)),
      format_count(family.unasked_blocks), format_count(family.rows.caching_data_reads));
}

// Outcomes count by table, so they cannot show an idle family losing to a busy one beside it.
Objection touches_an_idle_family(const Transition& transition, const Census& census) {
  const Idleness idleness(transition.before, census);
  double hidden_share = 0;
  for (const Family* family : idle_families(transition.before, census)) {
    if (has_busy_sibling(*family, idleness, census))
      hidden_share += idleness.share_of_cache(*family);
    if (changes_every_family(transition.change) || names(transition.change, family->name) ||
        (adds_pressure(transition.change) && hidden_share >= threshold::much_cached))
      return not_covered(idleness_of(*family, census));
  }
  return std::nullopt;
}

// The day's reads may evict idle blocks from today's cache too, so that no replay shows the loss.
Objection crowds_out_idle_families(const Transition& transition, const Census& census) {
  if (!transition.after.run) return std::nullopt;
  const auto lose_room = [&](const std::vector<const Family*>& families) {
    return share_that_fits(families, *transition.after.run, census) <
           share_that_fits(families, *transition.before.run, census) - threshold::much_cached;
  };
  const std::vector<const Family*> idle = idle_families(transition.before, census);
  if (!idle.empty() && lose_room(idle)) {
    return not_covered(idleness_of(*idle.front(), census) +
                       ", and the idle blocks would no longer fit");
  }
  const Idleness idleness(transition.before, census);
  if (!idleness.is_whole_server_quiet()) return std::nullopt;
  std::vector<const Family*> all(census.families.size());
  std::ranges::transform(census.families, all.begin(), [](const Family& one) { return &one; });
  if (!lose_room(all)) return std::nullopt;
  return fmt::format(
      "the capture reads only {:.2g}% as many bytes of blocks as the cache holds, and the rest "
      "would no longer fit. They may be read at other hours, so capture a whole day",
      100 * idleness.read_share());
}

bool leaves_blocks_unread(const Side& today, const Census& census) {
  return Idleness(today, census).is_whole_server_quiet() || !idle_families(today, census).empty();
}

Objection evicts_idle_tables(const Transition& transition, const trials::Outcome& before,
                             const trials::Outcome& after, const Census& census) {
  const Idleness idleness(transition.before, census);
  std::map<std::string, uint64_t> idle_bytes;
  for (const Family& family : census.families) {
    if (idleness.has_hardly_a_read(family))
      idle_bytes[tenant_label(family.name.table)] += family.unasked_bytes;
  }
  // Such a table loses the blocks of the busy family that is altered.
  for (const auto& [name, attributes] : transition.change.families) idle_bytes.erase(name.table);
  const auto cached = [](const trials::Outcome& outcome, const std::string& table) {
    return outcome.tables.contains(table) ? outcome.tables.at(table).cached_bytes : 0;
  };
  double lost = 0;
  std::pair<double, std::string> worst;
  for (const auto& [table, bytes] : idle_bytes) {
    const double loss =
        std::min(cached(before, table) - cached(after, table), ratio(bytes, census.sample_rate));
    lost += loss;
    worst = std::max(worst, {loss, table});
  }
  if (lost <= threshold::much_cached * idleness.cache_bytes() / census.sample_rate)
    return std::nullopt;
  return not_covered(fmt::format("{} is hardly read, and would lose {} of what it has cached today",
                                 worst.second, format_bytes(worst.first)));
}

}  // namespace bcsim::gate
