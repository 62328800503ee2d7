// The totals that a RegionServer keeps of its block cache, as /jmx and its log show them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "policies/release.hpp"
#include "traces/io/input.hpp"

namespace bcsim {

// A file states only some of these.
struct Counters {
  // These count from the server's start.
  double hits = 0;
  double misses = 0;
  std::optional<double> caching_hits;
  std::optional<double> caching_misses;
  std::optional<double> evicted_blocks;
  std::optional<double> failed_inserts;
  // These are of the moment.
  std::optional<double> used_bytes;
  std::optional<double> free_bytes;
  std::optional<double> blocks;
  // BucketCache sets this to zero after each line that it logs.
  std::optional<double> oversized_blocks;

  double lookups() const { return hits + misses; }
};

// The counters at one moment.
struct Snapshot {
  std::string place;
  std::optional<double> seconds;  // on any clock that all of a server's snapshots share
  std::optional<double> uptime;   // in seconds
  std::optional<double> start_time;
  std::string server;
  std::optional<Release> release;
  bool follows_a_start = false;  // the log tells of one since the snapshot before

  Counters whole;
  std::optional<Counters> l1;
  std::optional<Counters> l2;
  std::optional<double> caching_hit_ratio;  // older dumps give only this of the caching reads
  // It has a counter that came after the last release whose two tiers count each miss once.
  bool has_late_counter = false;
};

// Each gives one file's snapshots in their order, or throws InputError.
std::vector<Snapshot> read_jmx_dump(Input input);
std::vector<Snapshot> read_log_statistics(Input input);

}  // namespace bcsim
