// What `plan` and `tune` print.
#pragma once

#include "sim/output/json.hpp"
#include "sim/search/plan.hpp"
#include "sim/search/tune.hpp"

namespace bcsim {

// Where the user's own flags go in the command that reproduces a figure.
struct Rerun {
  // `words`, with an automatic warm-up as it came out for this run.
  std::vector<std::string> words_after(const RunResult& run) const;

  std::vector<std::string> words;  // the trace, and how to read and measure it
  std::string site_path;
  Release unnamed_release;  // that the command would run as without --hbase
  Site site;                // for the memory that the server has today
};

// Rounded up, so that a cache of the printed size is large enough.
std::string safe_size_text(const RunResult& run);
// Such as "-Xmx4g -XX:MaxDirectMemorySize=17g". HBase must have the cache.
std::string jvm_options(const Deployment& deployment);
// For a POSIX shell.
std::string shell_command(std::vector<std::string> words);

// The cache that the server has now.
Json today_json(const RunResult& run, const Rerun& rerun);
std::string today_text(const RunResult& run);
Json json_of(const Target& target);
// The length of a capture of so many reads.
Json capture_json(double reads, const TraceSummary& trace);
// `before` is the cache that this one replaces, if that is known.
Json advice_json(const Advice& advice, const RunResult* before, const Rerun& rerun);
// The properties, the JVM's memory, and that command.
std::string advice_text(const Advice& advice, const RunResult* before, const Rerun& rerun);

// Both hold the fields of a run's JSON too, so that `report` and `check` read them.
Json plan_json(const Plan& plan, const Rerun& rerun);
Json tuning_json(const Tuning& tuning, const Rerun& rerun);

std::string plan_text(const Plan& plan, const Rerun& rerun);
std::string tuning_text(const Tuning& tuning, const Rerun& rerun);

}  // namespace bcsim
