#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sim/engine/replay.hpp"
#include "traces/trace_options.hpp"

namespace bcsim {

struct SettingSweep {
  std::string key;
  std::vector<std::string> values;
};

// Every policy at every size, release and combination of the settings that it declares.
struct Experiment {
  TraceOptions trace;
  std::vector<std::string> policies;
  std::vector<CacheSize> sizes;
  std::vector<CacheSize> l1_sizes;
  std::vector<Release> releases;  // empty: each policy's usual one
  std::vector<SettingSweep> settings;
  ReplayOptions replay;
  std::optional<double> warmup_share;   // of the reads
  std::optional<size_t> runs_per_pass;  // changes memory and time, never a result

  // Of the RegionServer, where known. `settings` win over those of its site file.
  std::map<std::pair<const PolicyInfo*, Release>, Overrides> site_settings;
  std::optional<uint64_t> heap;
  std::optional<float> memstore_share;

  // Whether the trace must be read through once before any run can start.
  bool needs_survey() const;
  bool needs_foresight() const;
};

// As find_policy(), but knows the bound `pfoo-l` too.
const PolicyInfo& find_policy_or_bound(std::string_view name);

// Checks the experiment and lists its runs. `footprint_bytes` matters only to sizes in percent.
std::vector<RunSpec> plan_runs(const Experiment& experiment, uint64_t footprint_bytes);

Results run_experiment(const Experiment& experiment, const ProgressListener& progress = {});

}  // namespace bcsim
