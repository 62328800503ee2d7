#include <nlohmann/json.hpp>

#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"
#include "sim/output/counter_report.hpp"
#include "sim/output/inspection_report.hpp"
#include "traces/formats/registry.hpp"
#include "traces/io/folders.hpp"
#include "traces/spool.hpp"

namespace bcsim {
namespace {

// It gives nothing if the first file is a trace.
std::optional<CounterSummary> summarise_counters(const TraceOptions& options,
                                                 std::optional<Release> release) {
  Statistics source = Statistics::none;
  std::vector<std::vector<Snapshot>> snapshots;
  const std::vector<std::string> names = files_of(options.paths);
  for (size_t i = 0; i < options.spooled_files.size(); ++i) {
    const std::string name = names.at(i) == "-" ? "standard input" : names.at(i);
    Input input = Unpacked(Input(name, file_bytes(options.spooled_files[i]))).input;
    if (options.spooled_files.size() == 1 && input.peek(1).empty())
      fail("{} is empty; if it came from curl, run that without -s to see what failed", name);
    const Statistics kind = statistics_in(input, options);
    if (i == 0 && kind == Statistics::none) return std::nullopt;
    if (i > 0 && kind != source)
      fail("{} is of another kind than {}; inspect dumps, logs and traces apart", name, names[0]);
    source = kind;
    snapshots.push_back(
        (kind == Statistics::log ? read_log_statistics : read_jmx_dump)(std::move(input)));
  }
  if (snapshots.empty()) return std::nullopt;
  return CounterSummary::of(source, std::move(snapshots), release);
}

ExitCode execute_inspect(Arguments& arguments) {
  const Spool spool(read_trace_flags(arguments));
  const auto release = arguments.parse("hbase", Release::parse);
  if (const auto summary = summarise_counters(spool.options(), release)) {
    if (arguments.has("size"))
      fail("--size needs a trace; totals cannot tell what another size does");
    print_warnings(summary->warnings);
    write_output(
        arguments, [&] { return counter_json(*summary); }, [&] { return counter_text(*summary); });
    return exit_done;
  }
  const Inspection found = inspect_trace(
      spool.options(), arguments.parse_list("size", CacheSize::parse), ProgressBar().listener());
  print_warnings(found.warnings);
  write_output(
      arguments, [&] { return inspection_json(found); }, [&] { return inspection_text(found); });
  return exit_done;
}

}  // namespace

Command inspect_command() {
  return {"inspect",
          "Explain the cache's totals in a /jmx dump or a log, or describe a trace",
          {trace_flags(),
           {{"size", "SIZES",
             "The caches in question: can the trace fill them, and how well could they do?",
             Flag::Kind::repeated},
            {"hbase", "RELEASE",
             "For a dump or a log: the server's release, which decides how it counts misses"}},
           output_flags()},
          "  bcsim inspect jmx-before.json jmx-after.json\n  bcsim inspect hbase-regionserver.log\n"
          "  bcsim inspect trace.csv.zst\n  bcsim inspect capture/ --size 4GiB,32GiB --json",
          execute_inspect};
}

}  // namespace bcsim
