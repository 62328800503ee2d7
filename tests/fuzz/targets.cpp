#include "tests/fuzz/targets.hpp"

#include <algorithm>
#include <cstring>
#include <stdexcept>

#include "common/error.hpp"
#include "common/text.hpp"
#include "common/units.hpp"
#include "sim/experiment/config.hpp"
#include "sim/experiment/starting_point.hpp"
#include "sim/experiment/workload_file.hpp"
#include "sim/output/counter_report.hpp"
#include "sim/server/site_settings.hpp"
#include "tests/support/scratch.hpp"
#include "traces/formats/binary/capture_frames.hpp"
#include "traces/formats/binary/compact.hpp"
#include "traces/formats/block_types.hpp"
#include "traces/formats/registry.hpp"
#include "traces/io/encoding.hpp"
#include "traces/io/text_file.hpp"
#include "traces/totals.hpp"

namespace bcsim::fuzz {
namespace {

void require(bool holds, const char* invariant) {
  if (!holds) throw std::logic_error(invariant);
}

void require_utf8(std::string_view text) { require(as_utf8(text) == text, "text is UTF-8"); }

// For parsers that take a path.
std::string file_with(std::string_view bytes) {
  static const test::Scratch scratch;
  return scratch.write("input", bytes);
}

// Returns the rows and notes as text.
std::string read_trace(std::string_view bytes, TraceOptions options, size_t enough_batches = 20) {
  options.skip_bad_rows = bytes.size() % 2 == 1;
  TraceNotes notes;
  ReaderContext context(options, notes);
  const auto source =
      open_input(Unpacked(Input("input", memory_bytes(std::string(bytes)))), context);
  std::vector<Access> rows(300);
  std::vector<BlockKey> keys(rows.size());
  uint64_t digest = 0;
  Totals totals;
  for (size_t batch = 0, count = 1; source && count > 0 && batch < enough_batches; ++batch) {
    count = source->read(rows, keys);
    for (size_t i = 0; i < count; ++i) {
      const Access& row = rows[i];
      require(is_known_kind(row), "a row is of a known kind");
      require(row.family < notes.families.size(), "a family has a name");
      require(row.tenant < notes.tenants.size(), "a tenant has a name");
      require(keys[i].file < notes.files.size(), "a file has a name");
      require(!row.is_note() || notes.has_notes, "a note is announced");
      if (row.op == Op::read) totals.add_read(row);
      if (row.op == Op::total) totals.add_total(row, keys[i]);
      const std::string_view fields(reinterpret_cast<const char*>(&row), sizeof row);
      digest = compact_checksum(notes.files[keys[i].file],
                                compact_checksum(fields, digest + keys[i].offset));
    }
  }
  for (const Totals::Part& part : totals.parts_between(1, 1000))
    require(part.counted.reads > -1, "totals only grow");
  for (uint32_t id = 0; id < notes.tenants.size(); ++id) require_utf8(notes.tenants[id]);
  for (const std::string& text : notes.assumptions) require_utf8(text);
  for (const std::string& text : notes.warnings) require_utf8(text);
  std::ranges::sort(notes.assumptions);
  return fmt::format("{} {} {} {}", digest, notes.skipped_rows, join(notes.assumptions, "|"),
                     join(notes.warnings, "|"));
}

// What follows the last blank line comes late, after enough repeats of the rest for threads to
// help.
void read_with_and_without_threads(std::string_view bytes) {
  const size_t header = std::min(bytes.find('\n'), bytes.size());
  const size_t late = std::max(header, std::min(bytes.rfind("\n\n"), bytes.size()));
  std::string text(bytes.substr(0, late));
  while (late > header && text.size() < 300'000) text += bytes.substr(header, late - header);
  text += bytes.substr(late);
  bool refused = false;
  const auto outcome = [&](unsigned threads) -> std::string {
    try {
      return read_trace(text, {.format = "csv", .threads = threads}, 200);
    } catch (const InputError& fault) {
      refused = true;
      return fault.what();
    }
  };
  require(outcome(1) == outcome(3), "threads change neither rows nor errors");
  if (refused) fail("refused alike");
}

// The first line has the values of --format, --columns and --ops, set apart by '|'.
void read_with_options(std::string_view bytes) {
  const size_t end = std::min(bytes.find('\n'), bytes.size());
  std::string_view line = bytes.substr(0, end);
  TraceOptions options;
  for (std::string* const option : {&options.format, &options.columns, &options.ops}) {
    *option = line.substr(0, line.find('|'));
    line.remove_prefix(std::min(option->size() + 1, line.size()));
  }
  read_trace(bytes.substr(std::min(end + 1, bytes.size())), options);
}

Target format_target(const std::string& format) {
  return {format, [format](std::string_view bytes) { read_trace(bytes, {.format = format}); }};
}

// Otherwise no mutation would get past the checksums to the parser behind them.
void read_resealed_compact(std::string_view original) {
  std::string bytes(original);
  uint64_t checksum = 0;
  for (size_t at = 12; at + 16 <= bytes.size();) {
    const auto length = load<uint64_t>(bytes.data() + at);
    if (length > bytes.size() - at - 16) break;
    checksum = compact_checksum(std::string_view(bytes).substr(at, length + 8), checksum);
    std::memcpy(bytes.data() + at + 8 + length, &checksum, sizeof checksum);
    at += length + 16;
  }
  read_trace(bytes, {.format = "bcsim"});
}

void read_resealed_capture(std::string_view original) {
  std::string bytes(original);
  for (size_t at = 12; at + 8 <= bytes.size();) {
    const auto length = load<uint32_t>(bytes.data() + at);
    if (length > bytes.size() - at - 8) break;
    const uint32_t checksum = capture_checksum(std::string_view(bytes).substr(at + 8, length));
    std::memcpy(bytes.data() + at + 4, &checksum, sizeof checksum);
    at += length + 8;
  }
  read_trace(bytes, {.format = "capture"});
}

void read_experiments(std::string_view bytes) {
  for (const Experiment& experiment : read_config(file_with(bytes), {}))
    StartingPoint(experiment, {});
}

void read_site(std::string_view bytes) {
  const Release release = Release::parse(bytes.size() % 2 == 0 ? "2.6.6" : "1.7");
  SiteValues values(read_site_xml(file_with(bytes)).properties, {}, release);
  *Server::from_properties(values, {.heap = 32 * gib});
  site_settings(values, find_policy("combined"), false);
}

Target statistics_target(const std::string& name, Statistics source) {
  return {name, [source](std::string_view bytes) {
            const auto read = source == Statistics::log ? read_log_statistics : read_jmx_dump;
            const CounterSummary summary = CounterSummary::of(
                source, {read(Input("input", memory_bytes(std::string(bytes))))}, std::nullopt);
            require(summary.hits <= summary.reads, "no more reads hit than were made");
            for (const auto& share : {summary.caching_hit_ratio, summary.uncached_share})
              require(!share || (*share >= 0 && *share <= 1), "a share is between 0 and 1");
            require_utf8(counter_text(summary));
          }};
}

void parse_in_any_unit(std::string_view text) {
  const std::vector<Target> parsers = {
      {"", parse_number},
      {"", parse_count},
      {"", parse_flag},
      {"", parse_bytes},
      {"", parse_duration},
      {"", [](std::string_view size) { CacheSize::parse(size).resolve(64 * kib, gib); }}};
  bool accepted = false;
  for (const Target& parser : parsers) accepted |= parser.accepts(text);
  if (!accepted) fail("no parser takes it");
}

}  // namespace

bool Target::accepts(std::string_view bytes) const {
  try {
    parse(bytes);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

const std::vector<Target>& targets() {
  static const std::vector<Target> all = {
      format_target("csv"),
      {"threads", read_with_and_without_threads, 10},
      {"options", read_with_options},
      format_target("blkparse"),
      format_target("hbase-log"),
      format_target("oracleGeneral"),
      format_target("lcs"),
      format_target("vscsi"),
      format_target("rocksdb"),
      {"bcsim", read_resealed_compact},
      {"capture", read_resealed_capture},
      {"detection", [](std::string_view bytes) { read_trace(bytes, {}); }},
      {"text-file", [](std::string_view bytes) { require_utf8(read_text_file(file_with(bytes))); }},
      {"config", read_experiments},
      {"hbase-site", read_site},
      statistics_target("jmx", Statistics::jmx_dump),
      statistics_target("log-statistics", Statistics::log),
      {"workload", [](std::string_view bytes) { read_workload(file_with(bytes)); }},
      {"units", parse_in_any_unit},
  };
  return all;
}

}  // namespace bcsim::fuzz
