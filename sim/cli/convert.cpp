#include <algorithm>

#include "common/text.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"
#include "sim/experiment/options.hpp"
#include "traces/formats/registry.hpp"
#include "traces/formats/writers.hpp"
#include "traces/sampled_rows.hpp"
#include "traces/trace_reader.hpp"

namespace bcsim {
namespace {

// Stops at --limit, and refuses an empty trace before anything is written.
class RowsToConvert final : public RowSource {
 public:
  RowsToConvert(const TraceOptions& options, TraceNotes& notes)
      : source_(open_rows(options, notes)),
        paths_(options.paths),
        notes_(notes),
        reads_left_(options.limit.value_or(UINT64_MAX)) {}

  size_t read(std::span<Access> rows, std::span<BlockKey> keys) override {
    const size_t wanted = std::min<uint64_t>(rows.size(), reads_left_);
    const size_t count = wanted == 0 ? 0 : source_->read(rows.first(wanted), keys.first(wanted));
    reads_left_ -= std::ranges::count(rows.first(count), Op::read, &Access::op);
    has_rows_ |= count > 0;
    if (!has_rows_) {
      refuse_empty(
          {.paths = paths_, .assumptions = notes_.assumptions, .warnings = notes_.warnings},
          "rows");
    }
    return count;
  }

 private:
  std::unique_ptr<RowSource> source_;
  std::vector<std::string> paths_;
  const TraceNotes& notes_;
  uint64_t reads_left_;
  bool has_rows_ = false;
};

ExitCode execute_convert(Arguments& arguments) {
  const TraceOptions options = read_trace_flags(arguments);
  const std::string output = arguments.text("output");
  if (output.empty()) fail("no output; name it with -o FILE, or -o - for standard output");
  TraceNotes notes;
  std::unique_ptr<RowSource> source = std::make_unique<RowsToConvert>(options, notes);
  const double rate = arguments.parse("sample", parse_sample_rate).value_or(1);
  const std::optional<uint64_t> seed = arguments.parse("seed", parse_count);
  if (seed && !arguments.has("sample")) fail("--seed picks a sample; add --sample, such as 0.02");
  if (rate < 1) source = sampled_rows(std::move(source), notes, rate, seed.value_or(0));
  const uint64_t rows = write_trace(*source, notes, output, arguments.text("to"));

  if (notes.skipped_rows > 0) {
    notes.warnings.push_back(fmt::format("skipped {} bad rows", format_count(notes.skipped_rows)));
  }
  print_warnings(notes.warnings);
  for (const std::string& assumption : notes.assumptions) {
    print_message(fmt::format("Assumed: {}\n", assumption));
  }
  fmt::print(stderr, "Read the format {} and wrote {} rows\n", notes.format, format_count(rows));
  return exit_done;
}

}  // namespace

Command convert_command() {
  std::vector<Flag> input_flags = trace_flags();
  std::erase_if(input_flags, [](const Flag& flag) { return flag.name == "rate"; });
  return {"convert",
          "Write a trace in another format",
          {input_flags,
           {{"sample", "SHARE", "Keep this share of the blocks, such as 0.02, and exact totals"},
            {"seed", "N", "Pick another sample than the capture agent would"},
            {"output", "FILE",
             "Appears whole or not at all; - is standard output. .zst, .gz, .xz or .bz2 compresses",
             Flag::Kind::single, 'o'},
            {"to", "FORMAT",
             "One of " + join(output_formats(), ", ") + ". By default, the output's extension"}}},
          "  bcsim convert capture/ -o monday.bcsim\n"
          "  bcsim convert hm_0.csv.gz --block-size 4KiB -o hm_0.oracleGeneral.zst\n"
          "  bcsim convert monday.bcsim --sample 0.02 -o small.bcsim\n"
          "  bcsim convert monday.bcsim --limit 10 -o -",
          execute_convert};
}

}  // namespace bcsim
