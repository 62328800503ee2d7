#include "sim/evaluator/exact_totals.hpp"

#include <algorithm>
#include <cmath>

#include "sim/thresholds.hpp"
#include "sim/whatif/cache_config.hpp"

namespace bcsim {
namespace {

// A capture that was cut short has a few reads after its last total. They count as the others do.
constexpr double least_covered_share = 0.5;

// The luck of the sample's observed misses is known. A cache that misses fewer of those blocks
// shares that luck in proportion. All counts are for the whole server.
double misses_without_luck(double sampled, const Counted& counted, double rate) {
  const double observed = counted.sampled_misses / rate;
  const double shared = observed > 0 ? std::min(1.0, sampled / observed) : 1;
  return sampled + shared * (counted.misses - observed);
}

struct Table {
  Counted cached;
  // This cache takes none of these blocks, so all their reads miss, those of the hottest too.
  Counted uncached;
  // These reads no longer cache, or never did, and the sample lacks their blocks. They may miss.
  double unseen_hits = 0;

  double reads() const { return cached.reads + uncached.reads; }
  double misses(double sampled, double rate) const {
    const double rest = std::max(0.0, sampled - uncached.sampled_reads / rate);
    return std::clamp(misses_without_luck(rest, cached, rate) + unseen_hits, 0.0, cached.reads) +
           uncached.reads;
  }
};

// The hits of blocks that the sample lacks, beyond those that chance would explain.
double unseen_hits(const Counted& counted, double rate) {
  const double sampled = counted.sampled_reads - counted.sampled_misses;
  const double chance = threshold::standard_errors * std::sqrt(sampled);
  return std::max(0.0, counted.reads - counted.misses - (sampled + chance) / rate);
}

bool is_too_big(const Totals::Part& part, const Run& run) {
  if (run.is_bound() || run.caches_compressed() || part.kind.category() != Category::data)
    return false;
  const std::vector<SlotClass>& slots = run.empty_state.tiers.back().classes;
  return !slots.empty() && (run.about().tiers == 1 || run.about().splits_by_type) &&
         part.counted.sampled_reads == 0 &&
         ratio(part.counted.bytes, part.counted.reads) > slots.back().slot_size;
}

// What the server counted during a run's measured reads.
struct Load {
  std::map<std::string, Table> tables;
  std::array<Counted, category_names.size()> categories;
  Counted all;
  double reads_without_caching = 0;
};

std::optional<CacheConfig> config_of(const Totals::Part& part, const WhatIfs& what_ifs,
                                     const Run& run, const Recorded* recorded) {
  if (recorded == nullptr || run.what_ifs.empty()) return std::nullopt;
  const auto key = [](const Store& one) { return std::pair(one.tenant, one.family_id); };
  const auto store =
      std::ranges::lower_bound(recorded->stores, std::pair(part.tenant, part.family), {}, key);
  if (store == recorded->stores.end() || key(*store) != std::pair(part.tenant, part.family))
    return std::nullopt;
  return CacheConfig(*recorded, *store, what_ifs, run.release);
}

// `stretch` makes up for the reads after the last total.
Load load_of(const Run& run, const TraceSummary& trace, const Recorded* recorded, uint64_t first,
             double stretch) {
  Load load;
  for (Totals::Part part : trace.totals->parts_between(first, trace.reads)) {
    const std::optional<CacheConfig> config = config_of(part, run.what_ifs, run, recorded);
    if (config && config->left_out) continue;
    if (!trace.totals->knows_misses()) part.counted.misses = part.counted.sampled_misses = 0;
    const auto is_turned_off = [&](bool CacheConfig::*caches) {
      return part.kind.category() == Category::data && config && !(*config.*caches) &&
             config_of(part, {}, run, recorded).value().*caches;
    };
    const bool is_uncached =
        is_turned_off(&CacheConfig::caches_data_on_read) || is_too_big(part, run);
    Table& table = load.tables[tenant_label(trace.tenants[part.tenant])];
    for (Counted* sum : {is_uncached ? &table.uncached : &table.cached,
                         &load.categories[static_cast<size_t>(part.kind.category())], &load.all})
      sum->add(part.counted, stretch);
    if (!part.kind.caches()) load.reads_without_caching += stretch * part.counted.reads;
    // The server's own misses, where they are known, say how its reads without caching fared.
    const bool may_miss = part.kind.caches()
                              ? part.kind.is_untyped() && is_turned_off(&CacheConfig::scans_cache)
                              : !trace.totals->knows_misses();
    if (may_miss && !is_uncached)
      table.unseen_hits += stretch * unseen_hits(part.counted, trace.sample_rate);
  }
  return load;
}

class Correction {
 public:
  Correction(RunResult& result, const Run& run, const TraceSummary& trace, Load load)
      : result_(result),
        run_(run),
        trace_(trace),
        load_(std::move(load)),
        rate_(trace.sample_rate) {}

  void apply(uint64_t first_read) {
    const double sampled = static_cast<double>(result_.reads.misses()) / rate_;
    const double misses = result_.storage ? correct_tables(*result_.storage)
                                          : Table{load_.all}.misses(sampled, rate_);
    factor_ = sampled > 0 ? misses / sampled : 1;
    correct_reads(misses);
    correct_tiers();
    correct_windows(first_read);
    correct_timeline(misses);
  }

 private:
  uint64_t in_sample(double count) const {
    return static_cast<uint64_t>(std::llround(std::max(0.0, count) * rate_));
  }
  uint64_t scaled(uint64_t misses) const {
    return static_cast<uint64_t>(std::llround(static_cast<double>(misses) * factor_));
  }
  // The counts are in the sample's units already.
  void set_reads(uint64_t& reads, uint64_t& hits, uint64_t exact) const {
    hits = exact - std::min(exact, scaled(reads - hits));
    reads = exact;
  }

  // Returns the misses of all tables.
  double correct_tables(Storage& storage) {
    std::vector<Group>& groups = result_.cache.fairness.tenant.groups;
    std::map<std::string, size_t> places;
    for (const Group& group : groups) places.emplace(group.name, places.size());
    const double sampled_bytes = storage.all.bytes;
    for (const auto& [name, table] : load_.tables) {
      StorageReads& own = storage.tables[name];
      const double sampled = own.reads - own.prefetch_reads;
      const double added = table.misses(sampled, rate_) - sampled;
      const double size = own.reads > 0
                              ? own.bytes / own.reads
                              : ratio(table.cached.bytes + table.uncached.bytes, table.reads());
      for (StorageReads* sum : {&own, &storage.all}) {
        sum->reads += added;
        sum->bytes += added * size;
      }
      if (places.empty()) continue;
      Group& group =
          places.contains(name) ? groups[places[name]] : groups.emplace_back(Group{name});
      group.reads = in_sample(table.reads());
      group.hits = group.reads - std::min(group.reads, in_sample(sampled + added));
    }
    added_bytes_ = storage.all.bytes - sampled_bytes;
    return storage.all.reads - storage.all.prefetch_reads;
  }

  void correct_reads(double misses) {
    ReadFigures& reads = result_.reads;
    const ReadFigures sampled = reads;
    reads.reads = std::max<uint64_t>(1, in_sample(load_.all.reads));
    reads.delayed = std::min(reads.delayed, reads.reads);
    reads.hits = reads.reads - std::min(reads.reads, reads.delayed + in_sample(misses));
    reads.cold_misses = std::min(scaled(sampled.cold_misses), reads.misses());
    if (result_.method != Method::replay) return;
    const double missed_bytes =
        static_cast<double>(sampled.bytes - sampled.hit_bytes) / rate_ + added_bytes_;
    reads.bytes = in_sample(load_.all.bytes);
    reads.hit_bytes = reads.bytes - std::min(reads.bytes, in_sample(missed_bytes));
    // Reads that do not cache miss as often as the sample's do, or always if it has none.
    const uint64_t sampled_others = sampled.reads - sampled.caching_reads;
    const uint64_t others =
        std::min(reads.reads, std::max(sampled_others, in_sample(load_.reads_without_caching)));
    const auto other_hits = static_cast<uint64_t>(
        ratio(sampled.hits - sampled.caching_hits, sampled_others) * static_cast<double>(others));
    reads.caching_reads = reads.reads - others;
    reads.caching_hits =
        std::min(reads.caching_reads, reads.hits - std::min(reads.hits, other_hits));
    if (sampled.hbase_hit_ratio > 0) {
      const double missed =
          factor_ * static_cast<double>(sampled.hits) * (1 / sampled.hbase_hit_ratio - 1);
      reads.hbase_hit_ratio = ratio(reads.hits, static_cast<double>(reads.hits) + missed);
    }
    if (result_.observed && trace_.totals->knows_misses()) {
      result_.observed->reads = reads.reads;
      result_.observed->hits = reads.reads - std::min(reads.reads, in_sample(load_.all.misses));
    }
  }

  // The hottest blocks are in the first tier, unless that takes only index and bloom blocks.
  void correct_tiers() {
    if (result_.cache.capacity_bytes == 0) return;
    uint64_t data_hits = 0;
    for (Group& group : result_.cache.fairness.type.groups) {
      const auto category = std::ranges::find(category_names, group.name) - category_names.begin();
      set_reads(group.reads, group.hits, in_sample(load_.categories[category].reads));
      if (static_cast<Category>(category) == Category::data) data_hits = group.hits;
    }
    result_.cache.hits = result_.reads.hits;
    if (result_.tiers.empty()) return;
    CacheFigures& second = result_.tiers.back();
    second.hits =
        std::min(result_.reads.hits, run_.about().splits_by_type ? data_hits : second.hits);
    result_.tiers.front().hits = result_.reads.hits - second.hits;
  }

  // The windows still add up to the run's reads.
  void correct_windows(uint64_t first_read) {
    const double all = trace_.totals->between(first_read, trace_.reads).reads;
    uint64_t sampled_reads = 0;
    for (const Window& window : result_.windows) sampled_reads += window.reads;
    uint64_t passed = 0;
    uint64_t given = 0;
    for (Window& window : result_.windows) {
      passed += window.reads;
      const auto end =
          first_read + static_cast<uint64_t>(ratio(passed, sampled_reads) *
                                             static_cast<double>(trace_.reads - first_read));
      const auto up_to_end = static_cast<uint64_t>(
          std::llround(ratio(trace_.totals->between(first_read, end).reads, all) *
                       static_cast<double>(result_.reads.reads)));
      set_reads(window.reads, window.hits, up_to_end - std::exchange(given, up_to_end));
    }
    std::erase_if(result_.windows, [](const Window& window) { return window.reads == 0; });
  }

  void correct_timeline(double misses) {
    Timeline& timeline = result_.timeline;
    Stretch sum;
    for (auto& [number, stretch] : timeline.stretches) {
      const Counted counted =
          trace_.totals->between_times(number * timeline.step, (number + 1) * timeline.step);
      if (counted.sampled_reads > 0) {
        // The warm-up may take part of a stretch.
        const Counted own =
            Counted().add(counted, std::min(1.0, stretch.reads * rate_ / counted.sampled_reads));
        stretch.reads = own.reads;
        if (trace_.totals->knows_misses())
          stretch.misses = std::max(0.0, misses_without_luck(stretch.misses, own, rate_));
      }
      sum += stretch;
    }
    for (auto& [number, stretch] : timeline.stretches) {
      stretch.reads *= ratio(load_.all.reads, sum.reads);
      stretch.misses *= ratio(misses, sum.misses);
    }
  }

  RunResult& result_;
  const Run& run_;
  const TraceSummary& trace_;
  const Load load_;
  const double rate_;
  double added_bytes_ = 0;
  double factor_ = 1;  // on the sample's misses
};

}  // namespace

std::vector<std::string> unsampled_table_warnings(const TraceSummary& trace) {
  if (!trace.totals) return {};
  std::map<TenantId, Counted> tables;
  for (const Totals::Part& part : trace.totals->parts_between(0, trace.reads)) {
    if (part.kind.category() == Category::data) tables[part.tenant].add(part.counted);
  }
  std::vector<std::string> warnings;
  for (const auto& [tenant, counted] : tables) {
    const double share = ratio(counted.reads, trace.counted_reads);
    if (counted.sampled_reads > 0 || share < threshold::busy_share) continue;
    warnings.push_back(fmt::format(
        "the sample has no data block of {}, which has {} of the reads. So it has few blocks, and "
        "they are taken to stay in any cache that takes them",
        tenant_label(trace.tenants[tenant]), format_percent(share)));
  }
  return warnings;
}

void use_exact_totals(RunResult& result, const Run& run, const TraceSummary& trace,
                      const ReplayOptions& options) {
  if (!trace.totals) return;
  const uint64_t first = options.warmup_time > 0
                             ? trace.totals->reads_before(trace.start + options.warmup_time)
                             : options.warmup_reads;
  const double covered =
      ratio(trace.totals->between(first, trace.reads).sampled_reads, trace.reads - first);
  if (covered < least_covered_share) return;
  Correction(result, run, trace, load_of(run, trace, options.recorded.get(), first, 1 / covered))
      .apply(first);
  result.has_exact_reads = true;
}

}  // namespace bcsim
