#include "sim/gate/coverage.hpp"

#include <algorithm>

#include "policies/hbase/first_level.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::gate {
namespace {

using trials::Census;
using trials::Family;

// Counts in the units of the trace's rows.
class Idleness {
 public:
  Idleness(const Side& today, const Census& census) : is_possible_(!census.covers_every_hour) {
    double known_bytes = static_cast<double>(census.footprint_bytes) * census.sample_rate;
    for (const Family& family : census.families) {
      reads_ += static_cast<double>(family.rows.caching_data_reads);
      known_bytes += static_cast<double>(family.unasked_bytes);
    }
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

 private:
  bool is_possible_;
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

// These decide whose blocks stay when the cache is full.
bool changes_priorities(const Transition& transition) {
  return std::ranges::any_of(transition.change.site, [](const auto& key) {
    const std::string& name = key.first;
    return name == first_level_key || name.find(".single.") != name.npos ||
           name.find(".multi.") != name.npos || name.ends_with(".memory.factor") ||
           name.ends_with(".memory.percentage");
  });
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
  for (const Family& family : census.families) {
    if (idleness.has_hardly_a_read(family) &&
        idleness.share_of_cache(family) >= threshold::much_cached)
      idle.push_back(&family);
  }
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
  for (const Family* family : idle_families(transition.before, census)) {
    if (changes_every_family(transition.change) || names(transition.change, family->name) ||
        (changes_priorities(transition) && has_busy_sibling(*family, idleness, census)))
      return not_covered(idleness_of(*family, census));
  }
  return std::nullopt;
}

Objection evicts_idle_tables(const Side& today, const trials::Outcome& before,
                             const trials::Outcome& after, const Census& census) {
  const Idleness idleness(today, census);
  std::map<std::string, uint64_t> idle_bytes;
  for (const Family& family : census.families) {
    if (idleness.has_hardly_a_read(family))
      idle_bytes[tenant_label(family.name.table)] += family.unasked_bytes;
  }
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
