#include "sim/cli/flags.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "common/output_file.hpp"
#include "common/text.hpp"
#include "sim/cli/config.hpp"
#include "sim/cli/site_flags.hpp"
#include "sim/cli/workload_file.hpp"
#include "traces/formats/registry.hpp"

namespace bcsim {
namespace {

uint64_t parse_positive_count(std::string_view text) {
  const uint64_t count = parse_count(text);
  if (count == 0) fail("must be at least 1");
  return count;
}

std::vector<SettingSweep> read_setting_sweeps(const Arguments& arguments) {
  std::vector<SettingSweep> sweeps;
  for (const std::string& assignment : arguments.all("set")) {
    const size_t equals = assignment.find('=');
    if (equals == std::string::npos) fail("--set: '{}' is not KEY=VALUE", assignment);
    const std::string key(trim(assignment.substr(0, equals)));
    auto known = std::ranges::find(sweeps, key, &SettingSweep::key);
    if (known == sweeps.end()) known = sweeps.insert(known, {key, {}});
    known->values.push_back(assignment.substr(equals + 1));
  }
  return sweeps;
}

bool read_warmup(std::string_view typed, Experiment& experiment) {
  const std::string text(trim(typed));
  if (text.ends_with('%')) {
    experiment.warmup_share = parse_share(text);
    if (*experiment.warmup_share < 0 || *experiment.warmup_share >= 1)
      fail("'{}' must be from 0% to below 100%", text);
  } else if (!text.empty() && std::isalpha(static_cast<unsigned char>(text.back())) != 0) {
    experiment.replay.warmup_time = parse_duration(text);
  } else {
    experiment.replay.warmup_reads = parse_count(text);
  }
  return true;
}

// Counts the grid without building it, as a few lists can multiply beyond any memory.
void refuse_too_wide_a_sweep(const Experiment& experiment) {
  constexpr uint64_t most_runs = 10'000;
  std::vector<size_t> lengths = {experiment.policies.size(), experiment.sizes.size(),
                                 experiment.l1_sizes.size(), experiment.releases.size()};
  for (const SettingSweep& setting : experiment.settings) lengths.push_back(setting.values.size());
  uint64_t runs = 1;
  for (const size_t length : lengths) {
    runs *= std::max<size_t>(length, 1);
    if (runs > most_runs) {
      fail(
          "the policies, sizes, releases and settings multiply to too many runs: a sweep may have "
          "{}; split it",
          format_count(most_runs));
    }
  }
}

Experiment experiment_of(const Arguments& arguments) {
  Experiment experiment{.trace = read_trace_flags(arguments),
                        .policies = arguments.list("policy"),
                        .sizes = arguments.parse_list("size", CacheSize::parse),
                        .l1_sizes = arguments.parse_list("l1-size", CacheSize::parse),
                        .releases = arguments.parse_list("hbase", Release::parse),
                        .settings = read_setting_sweeps(arguments)};
  experiment.replay.window = arguments.parse("window", parse_positive_count);
  experiment.replay.timed = arguments.flag("timed");
  experiment.replay.threads = static_cast<unsigned>(
      std::min<uint64_t>(arguments.parse("threads", parse_positive_count).value_or(0), 4096));
  experiment.runs_per_pass = arguments.parse("runs-per-pass", parse_positive_count);
  arguments.parse("warmup", [&](std::string_view text) { return read_warmup(text, experiment); });
  refuse_too_wide_a_sweep(experiment);
  apply_site(arguments, experiment);
  return experiment;
}

}  // namespace

std::vector<Flag> trace_flags() {
  std::vector<std::string> formats;
  for (const auto& format : trace_formats()) formats.emplace_back(format.name);
  return {
      {"trace", "TRACE",
       "Files or folders, read in order as one trace; - is standard input. May be zstd, gzip or xz",
       Flag::Kind::positionals},
      {"workload", "FILE",
       "Instead of a trace, simulate the RegionServer that this JSON describes"},
      {"format", "NAME", "Needed only if the content does not tell: " + join(formats, ", ")},
      {"columns", "MAP", "Read any CSV, such as time=1:us,key=lbn,size=4"},
      {"writes", "ACTION", "What a write in the trace does: ignore, read, insert or evict"},
      {"block-size", "BYTES",
       "Size of blocks that have none, and the grid for byte ranges (64KiB)"},
      {"skip-bad-rows", "", "Count bad rows and go on, instead of stopping"},
      {"limit", "READS", "Stop after this many reads"},
      {"rate", "ROWS", "Rows a second, in place of the trace's times"},
  };
}

TraceOptions read_trace_flags(const Arguments& arguments) {
  TraceOptions options{.paths = arguments.all("trace"),
                       .format = arguments.text("format"),
                       .columns = arguments.text("columns"),
                       .writes = arguments.text("writes"),
                       .skip_bad_rows = arguments.flag("skip-bad-rows")};
  if (arguments.has("workload")) {
    if (arguments.has("trace")) fail("give a trace or --workload, not both");
    use_workload(arguments.text("workload"), options);
  }
  if (options.paths.empty()) fail("no trace; name a file, a folder, or - for standard input");
  options.block_size = arguments
                           .parse("block-size",
                                  [](std::string_view text) {
                                    const uint64_t bytes = parse_bytes(text);
                                    if (bytes == 0 || bytes > UINT32_MAX)
                                      fail("must be from 1 byte to below 4 GiB");
                                    return static_cast<uint32_t>(bytes);
                                  })
                           .value_or(options.block_size);
  options.limit = arguments.parse("limit", parse_positive_count);
  options.rate = arguments.parse("rate", [](std::string_view text) {
    const double rate = parse_number(text);
    if (rate <= 0) fail("must be above zero");
    return rate;
  });
  return options;
}

std::vector<Flag> cache_flags() {
  return {
      {"policy", "NAMES",
       "Caches to compare; `bcsim policies` lists them. pfoo-l is an upper bound on all",
       Flag::Kind::repeated},
      {"size", "SIZES",
       "Each with a unit: 64MiB, 2g, 5000blocks, or 10% of the footprint. With two tiers, the "
       "second",
       Flag::Kind::repeated},
      {"l1-size", "SIZES", "The first tier, for policies with two", Flag::Kind::repeated},
      {"hbase", "RELEASES", "From 0.94 to 2.6.x (2.6.6); a list compares them",
       Flag::Kind::repeated},
      {"set", "KEY=VALUE", "A setting, by HBase's own key. Give a key again to compare values",
       Flag::Kind::repeated},
      {"hbase-site", "FILE",
       "The cache that this hbase-site.xml builds; the flags above override it"},
      {"heap", "BYTES", "The RegionServer's -Xmx, such as 32g"},
      {"direct-memory", "BYTES", "Its -XX:MaxDirectMemorySize, which sizes a SlabCache"},
  };
}

std::vector<Flag> replay_flags() {
  return {
      {"warmup", "AMOUNT", "Leave out of the figures the first 50000 reads, 10min or 20%"},
      {"window", "READS", "Length of each window (by default, one that gives at most 64)"},
      {"timed", "", "Simulate time: storage, eviction threads and writer queues"},
      {"threads", "N", "By default, one for each core"},
      {"runs-per-pass", "N",
       "Save memory: hold only so many runs, and read the trace again for the rest"},
      {"config", "FILE", "Read these flags from JSON; the command line overrides it"},
  };
}

Experiment read_experiment(Arguments& arguments) {
  const std::string config = arguments.text("config");
  if (arguments.has("config") && !apply_config(config, arguments).empty())
    fail("{}: only `bcsim run` takes a config with cases", config);
  return experiment_of(arguments);
}

std::vector<NamedExperiment> read_cases(Arguments& arguments) {
  std::vector<NamedExperiment> cases;
  if (arguments.has("config")) {
    for (const ConfigCase& given : apply_config(arguments.text("config"), arguments))
      cases.push_back({given.name, experiment_of(given.arguments)});
  }
  if (cases.empty()) cases.push_back({std::nullopt, experiment_of(arguments)});
  return cases;
}

double parse_share(std::string_view text) {
  text = trim(text);
  return text.ends_with('%') ? parse_number(text.substr(0, text.size() - 1)) / 100
                             : parse_number(text);
}

std::vector<Flag> output_flags() {
  return {{"json", "", "Write JSON instead of tables"},
          {"output", "FILE", "Write to this file, which appears whole or not at all",
           Flag::Kind::single, 'o'}};
}

bool wants_output(const Arguments& arguments, const std::string& format) {
  if (arguments.flag("json") && arguments.flag("csv")) fail("give --json or --csv, not both");
  if (arguments.flag("json") || arguments.flag("csv")) return arguments.flag(format);
  return lower_case(arguments.text("output")).ends_with("." + format);
}

void write_output(const Arguments& arguments, const std::function<Json()>& json,
                  const std::function<std::string()>& text) {
  write_file(arguments.text("output"),
             wants_output(arguments, "json") ? json_text(json()) : text());
}

}  // namespace bcsim
