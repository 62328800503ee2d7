#include <algorithm>

#include "common/text.hpp"
#include "sim/cli/commands.hpp"
#include "sim/experiment/workload_file.hpp"
#include "traces/formats/writers.hpp"
#include "traces/synthetic/pattern.hpp"
#include "traces/synthetic/zipf.hpp"

namespace bcsim {
namespace {

std::string pattern_names() { return join({Pattern::names.begin(), Pattern::names.end()}, ", "); }

std::vector<Flag> pattern_flags() {
  return {{"pattern", "PATTERN", "One of " + pattern_names(), Flag::Kind::positional},
          {"reads", "N", "How many (1e6)"},
          {"keys", "N", "Distinct blocks to draw from, or the length of the loop (1e5)"},
          {"skew", "NUMBER", "Zipf's exponent (0.9)"},
          {"block-size", "BYTES", "One size (64KiB), or a range such as 64KiB..66KiB"}};
}

std::pair<uint32_t, uint32_t> parse_size_range(std::string_view text) {
  const auto parse = within(parse_bytes, 1, UINT32_MAX);
  const size_t dots = text.find("..");
  const uint64_t smallest = parse(text.substr(0, dots));
  const uint64_t largest = dots == std::string_view::npos ? smallest : parse(text.substr(dots + 2));
  if (largest < smallest) fail("'{}' must name the smaller size first", text);
  return {static_cast<uint32_t>(smallest), static_cast<uint32_t>(largest)};
}

Pattern read_pattern(const Arguments& arguments) {
  if (!arguments.has("pattern")) fail("name a pattern ({}) or give --workload", pattern_names());
  const std::string name = arguments.text("pattern");
  const auto* const known = std::ranges::find(Pattern::names, lower_case(name));
  if (known == Pattern::names.end()) {
    fail("there is no pattern '{}'; choose one of {}, or give --workload FILE", name,
         pattern_names());
  }
  Pattern pattern{.kind = static_cast<Pattern::Kind>(known - Pattern::names.begin())};
  if (arguments.has("skew") && pattern.kind != Pattern::Kind::zipf) fail("only zipf has a --skew");
  if (arguments.has("keys") && pattern.kind == Pattern::Kind::scan)
    fail("a scan reads each key once, so --reads decides its --keys; loop repeats them");
  pattern.reads = arguments.parse("reads", within(parse_count, 1, 1e15)).value_or(pattern.reads);
  pattern.keys = arguments.parse("keys", within(parse_count, 1, 1e12)).value_or(pattern.keys);
  pattern.skew =
      arguments.parse("skew", within(parse_number, 0, steepest_skew)).value_or(pattern.skew);
  if (const auto sizes = arguments.parse("block-size", parse_size_range))
    std::tie(pattern.smallest, pattern.largest) = *sizes;
  pattern.seed = arguments.parse("seed", parse_count).value_or(pattern.seed);
  return pattern;
}

std::unique_ptr<RowSource> rows_to_generate(const Arguments& arguments, TraceNotes& notes) {
  if (!arguments.has("workload") && arguments.flag("file-events"))
    fail("a pattern has no files; --file-events needs --workload");
  if (!arguments.has("workload")) return generate_rows(read_pattern(arguments));
  for (const Flag& flag : pattern_flags()) {
    if (arguments.has(flag.name))
      fail("--workload describes all reads; leave out the {}", flag.name);
  }
  Workload workload = read_workload(arguments.text("workload"));
  workload.seed = arguments.parse("seed", parse_count).value_or(workload.seed);
  return generate_rows(workload, notes, arguments.flag("file-events"));
}

ExitCode execute_generate(Arguments& arguments) {
  TraceNotes notes;
  const std::unique_ptr<RowSource> source = rows_to_generate(arguments, notes);
  const uint64_t rows =
      write_trace(*source, notes, arguments.text("output", "-"), arguments.text("to"));
  print_warnings(notes.warnings);
  fmt::print(stderr, "Wrote {} rows\n", format_count(rows));
  return exit_done;
}

}  // namespace

Command generate_command() {
  return {"generate",
          "Make a synthetic trace: a pattern, or a RegionServer's workload",
          {pattern_flags(),
           {{"workload", "FILE", "Instead of a pattern, the RegionServer that this JSON describes"},
            {"file-events", "",
             "Add the rows that what-ifs of BLOCKSIZE, cache-on-write and prefetch need"},
            {"seed", "N", "The same seed gives the same trace (1)"},
            {"output", "FILE", "By default, standard output. .zst, .gz or .xz compresses",
             Flag::Kind::single, 'o'},
            {"to", "FORMAT",
             "One of " + join(output_formats(), ", ") + ". By default, the output's extension"}}},
          "  bcsim generate zipf --reads 2e6 --keys 2e5 --block-size 64KiB..66KiB -o zipf.bcsim\n"
          "  bcsim generate loop --keys 1000 | bcsim run - --policy lru-block --size 900blocks\n"
          "  bcsim generate --workload configs/workloads/regionserver.json -o server.csv.zst",
          execute_generate};
}

}  // namespace bcsim
