// What a run measured. docs/metrics.md defines each figure.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "policies/cache_state.hpp"
#include "policies/observer.hpp"
#include "policies/scheduler.hpp"
#include "policies/settings.hpp"
#include "sim/metrics/timeline.hpp"
#include "traces/trace_reader.hpp"

namespace bcsim {

// 0 where there is nothing to divide by.
template <class Part, class Whole>
double ratio(Part part, Whole whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

inline std::string tenant_label(const std::string& name) { return name.empty() ? "(none)" : name; }

// The blocks of one priority, type, tenant or size class.
struct Group {
  std::string name;
  uint64_t reads = 0;
  uint64_t hits = 0;
  double mean_resident_bytes = 0;
  uint64_t resident_bytes = 0;  // at the end
  uint64_t evictions = 0;
  uint64_t evicted_bytes = 0;
  double idle_age_sum = 0;
  uint64_t regretted = 0;
  std::optional<PriorityBudget> budget;

  void add(const Group& other);
  std::optional<double> mean_idle_age() const;
};

struct Breakdown {
  std::vector<Group> groups;

  Group total() const;
  std::optional<double> jain() const;
};

// Whose inserts evicted whose blocks. A thousand tables can make a million pairs.
struct TenantPairs {
  std::vector<std::string> names;          // by tenant
  std::vector<Displacements::Pair> pairs;  // by evictor and then victim; the nameless pair is last
};

struct Fairness {
  Breakdown priority;
  Breakdown type;
  Breakdown tenant;
  Breakdown size_class;
  // It has no pairs if the trace names no tenant.
  std::shared_ptr<const TenantPairs> displacements = std::make_shared<TenantPairs>();
};

// These describe one tier, or the whole cache.
struct CacheFigures {
  uint64_t capacity_bytes = 0;
  uint64_t hits = 0;
  BlockCounts blocks;
  // As HBase's own counters have them.
  uint64_t evicted_blocks = 0;
  uint64_t eviction_runs = 0;
  uint64_t failed_inserts = 0;
  int64_t used_bytes = 0;

  Space space;
  std::vector<SlotClass> size_classes;  // with the next and unassigned(), they sum to `space`
  Space larger_blocks;                  // beyond the largest class
  Fairness fairness;

  Space unassigned() const;
};

struct ReadFigures {
  uint64_t reads = 0;
  uint64_t hits = 0;
  uint64_t delayed = 0;
  uint64_t cold_misses = 0;
  uint64_t bytes = 0;
  uint64_t hit_bytes = 0;
  uint64_t caching_reads = 0;
  uint64_t caching_hits = 0;
  double hbase_hit_ratio = 0;

  uint64_t misses() const { return reads - hits - delayed; }
  double hit_ratio() const { return ratio(hits, reads); }
};

// Over the reads for which the trace gives the real cache's answer.
struct Observed {
  uint64_t reads = 0;
  uint64_t hits = 0;
  uint64_t mismatches = 0;
  std::optional<uint64_t> first_mismatch;  // counted from the trace's first read, as 1
};

struct Window {
  uint64_t reads = 0;
  uint64_t hits = 0;
  Nanos end_time = 0;
  CacheState state;  // at its end
};

struct TimedFigures {
  double mean_latency = 0;  // nanoseconds
  double p50_latency = 0;
  double p99_latency = 0;
  uint64_t storage_reads = 0;
  uint64_t storage_bytes = 0;
  Nanos storage_busy = 0;
  uint64_t garbage_bytes = 0;
  Meter meter;
  bool cache_disabled = false;
};

// For the whole server, where the trace or the replay is a sample.
struct StorageReads {
  double reads = 0;  // the misses, and those of prefetches
  double bytes = 0;  // as on disk
  double prefetch_reads = 0;
};

struct Storage {
  StorageReads all;
  std::map<std::string, StorageReads> tables;
};

struct Range {
  double low = 0;
  double high = 0;
};

// Why a range of misses is as wide as it is. The rest of its low side is the first reads that may
// have hit in the room that the trace cannot see, and the rest of its high side is drift.
struct WarmParts {
  Range shared;  // doubts that move two caches alike, such as a sample's luck, move each end so far
  double sampling_variance = 0;
  double drift_down = 0;   // the misses that another history of this cache may have saved
  double unseen_room = 0;  // in bytes of blocks as they were recorded, one for each that fits
};

// What a cache would have got on these reads, had it been running before the trace began.
struct Warm {
  Range hit_ratio;
  Range misses;
  WarmParts parts;
  std::optional<double> filled_share;  // only of a cache that the trace never fills
  double reads_to_settle = 0;          // with so many, the start leaves the range narrow
  std::string_view sample_flaw;        // why a sampled capture misrepresents this cache, if it does
};

// What a trace shows of a live server that a replay does not reproduce.
struct LiveSigns {
  uint64_t first_read_hits = 0;      // the server was warm
  uint64_t misses_after_insert = 0;  // the server missed the first read after an insert
  uint64_t data_inserts = 0;
  uint64_t overflowing_inserts = 0;  // of those, too fast for BucketCache's writer queues
};

// How a hit ratio was found. Only a replay gives more figures than reads, hits and cold misses.
enum class Method : uint8_t { replay, stack, sample, bound };
inline constexpr std::array<std::string_view, 4> method_names = {"replay", "stack", "sample",
                                                                 "bound"};

struct RunResult {
  std::string policy;
  std::optional<Release> release;  // none for a policy that is not HBase's
  uint64_t capacity_bytes = 0;     // as asked for; with two tiers, the second's
  uint64_t l1_bytes = 0;
  std::vector<Settings::Resolved> settings;
  double sample_rate = 1;  // below 1, all that follows describes a cache this much smaller
  Method method = Method::replay;
  std::optional<double> hit_ratio_error;  // of a sample: holds a full replay 9 times in 10

  uint64_t warmup_reads = 0;
  Nanos duration = 0;  // after the warm-up, and without the gaps between captures
  ReadFigures reads;
  CacheFigures cache;
  std::vector<CacheFigures> tiers;  // empty with one tier
  std::vector<Window> windows;
  Timeline timeline;
  bool has_exact_reads = false;  // the reads of a sample are its share of the server's totals
  std::optional<Observed> observed;
  std::optional<TimedFigures> timed;
  std::optional<Storage> storage;  // of a replay or a sample
  std::optional<Warm> warm;        // none for the bound

  std::string size_text() const;  // "2 MiB + 1 GiB"
  std::string name() const;       // "combined at 2 MiB + 1 GiB"
  // A count as the whole server would have it, where the trace is a sample.
  double for_whole_server(uint64_t amount) const { return ratio(amount, sample_rate); }
  // For the whole server too. Nothing if no time passed.
  std::optional<double> per_second(uint64_t amount) const;
  double storage_reads() const {
    return storage ? storage->all.reads : for_whole_server(reads.misses());
  }
  std::optional<double> storage_reads_per_second() const;
};

// A table's hit ratio in two runs.
struct TableChange {
  std::string name;
  uint64_t reads;
  double before;
  double after;
};
// For each table that both runs read.
std::vector<TableChange> compare_tables(const RunResult& before, const RunResult& after);

struct Results {
  TraceSummary trace;
  std::vector<RunResult> runs;
  std::vector<std::string> warnings;  // the trace's, then the runs'
  // The what-ifs whose table the trace lacks, where that is allowed: by key, the refusal.
  std::map<std::string, std::string> absent_tables;
  LiveSigns live_signs;

  // Adds those that it does not have yet.
  void warn(const std::vector<std::string>& more);
};

}  // namespace bcsim
