// What a trial measured, in the units of whole servers. Outcomes add up.
#pragma once

#include <memory>

#include "sim/metrics/result.hpp"

namespace bcsim::trials {

struct Counts {
  double reads = 0;
  double hits = 0;
  double storage_reads = 0;  // the misses, and the reads of prefetches
  double storage_bytes = 0;
  double cached_bytes = 0;  // at the end

  double hit_ratio() const { return ratio(hits, reads); }
  Counts& operator+=(const Counts& other);
};

// Why blocks were not there when they were read, as counts of blocks.
struct Losses {
  double evicted = 0;
  double too_big = 0;
  double failed_inserts = 0;
  double dropped = 0;  // with their file, or in a restart
};

struct Outcome : Counts {
  static Outcome of(const RunResult& result);
  static Outcome sum_of(const std::vector<std::shared_ptr<const Outcome>>& servers);

  // A compaction's read does not cache, so no size or policy of cache would save the next one.
  double avoidable_reads() const { return storage_reads - uncached_misses; }
  bool has_mostly_uncached_misses() const { return 2 * uncached_misses > storage_reads; }
  double caching_hit_ratio() const { return 1 - ratio(misses - uncached_misses, caching_reads); }
  std::optional<double> per_second(double amount) const;
  // What a search of a long trace chooses on. It needs a timeline.
  Outcome searched_stretches() const;
  // The sum is that of servers that ran side by side.
  Outcome& operator+=(const Outcome& other);

  std::map<std::string, Counts> tables;
  double misses = 0;
  double cold_misses = 0;
  double caching_reads = 0;
  double uncached_misses = 0;
  double prefetch_reads = 0;
  Losses losses;
  // These hold what a cache would have got, had it been running before the trace began.
  Range warm_hit_ratio;
  Range warm_misses;
  WarmParts warm_parts;
  double observed_reads = 0;  // the trace has the real cache's answer to so many
  double observed_hits = 0;
  Nanos duration = 0;
  std::optional<double> storage_time;  // seconds of waiting, where the capture measured storage
  Timeline timeline;

  // In a sum, each of these is that of the server for which it is worst.
  uint64_t bucket_blocks = 0;  // that a full BucketCache would hold
  double reads_to_settle = 0;  // a trace this long leaves the start behind
  double read_weight = 1;      // one read of a sampled capture stands for so many
  std::string sample_flaw;
  bool is_exact = true;
  bool has_exact_reads = false;

  std::string cache;  // its cache_identity()
  uint64_t warmup_reads = 0;
  double hbase_hits = 0;  // they give HBase's own hit ratio, as JMX shows it
  // Only one server's final trial on the whole trace has these three.
  std::vector<std::string> warnings;
  std::vector<std::string> warnings_if_today;  // they hold if the server has this cache
  std::shared_ptr<const RunResult> result;

  std::string server;  // is empty unless it is of one server of a cluster
  std::vector<std::shared_ptr<const Outcome>> servers;  // a cluster's sum keeps its parts
};

// The servers of a cluster's sum, or else the outcome itself.
std::vector<const Outcome*> servers_of(const Outcome& outcome);

}  // namespace bcsim::trials
