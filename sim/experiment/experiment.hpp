// What the user asked for, from all sources together.
#pragma once

#include <map>

#include "sim/evaluator/evaluator.hpp"
#include "sim/server/site_xml.hpp"

namespace bcsim {

struct SettingSweep {
  std::string key;
  std::vector<std::string> values;
};

// Every policy at every size, release and combination of the settings that it declares. What is
// empty here may yet come from the site file or the capture.
struct Experiment {
  std::optional<std::string> case_name;
  TraceOptions trace;
  Measuring measuring;

  std::vector<const PolicyInfo*> policies;  // null is the bound
  std::vector<CacheSize> sizes;
  std::vector<CacheSize> l1_sizes;
  std::vector<Release> releases;  // empty: each policy's usual one
  std::vector<SettingSweep> settings;

  std::optional<SiteFile> site_file;
  bool site_file_is_a_draft = false;  // no server runs on it, as it lacks the size that is sought
  std::optional<uint64_t> heap;
  std::optional<uint64_t> direct_memory;

  bool has_steady_load = false;  // the trace is a workload's, and that is the same at every hour

  std::vector<std::string> other_inputs;  // the files that were read for it, beside the trace
  std::map<std::string, std::vector<std::string>> as_typed;  // each option's values, by its name

  bool has_size_in(CacheSize::Unit unit) const;
  bool has_size_in_percent() const { return has_size_in(CacheSize::Unit::percent); }
  bool may_have_what_ifs() const;
};

// What one source says of one option, already parsed.
struct Given {
  using Assignment = std::function<void(Experiment&)>;

  // Of the sources that fill one slot, the first wins.
  std::string slot;
  // A bad value counts only if it wins.
  Expected<Assignment> assignment;
};

// The command line, a config, or one case of a config.
using Source = std::vector<Given>;

// `sources` are in order of precedence. Throws InputError.
Experiment merge(const std::vector<Source>& sources);

}  // namespace bcsim
