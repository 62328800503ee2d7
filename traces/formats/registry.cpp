#include "traces/formats/registry.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/formats/binary/bare_ids.hpp"
#include "traces/formats/binary/capture.hpp"
#include "traces/formats/binary/compact.hpp"
#include "traces/formats/binary/libcachesim.hpp"
#include "traces/formats/binary/oracle_general.hpp"
#include "traces/formats/binary/rocksdb.hpp"
#include "traces/formats/text/blkparse.hpp"
#include "traces/formats/text/fio.hpp"
#include "traces/formats/text/hbase_log.hpp"
#include "traces/formats/text/layout.hpp"
#include "traces/io/containers.hpp"
#include "traces/io/decompress.hpp"
#include "traces/io/read_ahead.hpp"

namespace bcsim {
namespace {

std::vector<std::string> format_names() {
  std::vector<std::string> names;
  for (const Format& format : trace_formats()) names.emplace_back(format.name);
  return names;
}

const Format& format_named(std::string_view name) {
  for (const Format& format : trace_formats()) {
    if (lower_case(format.name) == lower_case(name)) return format;
  }
  fail("--format {} is unknown{} The formats are: {}", quoted_value(name),
       suggestion(name, format_names()), join(format_names(), ", "));
}

// The formats that fit a file best, and how well.
struct Candidates {
  explicit Candidates(const Head& head) {
    for (const Format& format : trace_formats()) {
      if (format.is_alias || (format.has(Format::unmarked) && best > Match::conceivable)) continue;
      const Match match = format.match(head);
      if (match > best) formats.clear();
      if (match >= best) formats.push_back(&format);
      best = std::max(best, match);
      if (match == Match::certain) return;
    }
  }

  const Format* settled() const {
    return best >= Match::likely && formats.size() == 1 ? formats.front() : nullptr;
  }

  // A wrong choice would be misread, so each comes with what it takes the content to be.
  std::string choices() const {
    std::vector<std::string> texts;
    for (const Format* const format : formats) {
      const std::string_view columns = format->positions.substr(0, format->positions.find(' '));
      const bool several = columns.find(',') != std::string_view::npos;
      const std::string flags = fmt::format("--format {}{}", format->name, format->usual_flags);
      texts.push_back(several ? fmt::format("{} if the columns are {} (that is, {}{})", flags,
                                            columns, format->layout_flags, format->usual_flags)
                              : fmt::format("{} if it is {}", flags, format->summary));
    }
    return join(texts, "; or ");
  }

  Match best = Match::conceivable;
  std::vector<const Format*> formats;
};

// --format settles what the content leaves open. It cannot overrule a binary format's signature.
void check_named_format(const Format& named, const Head& head, const std::string& file,
                        ReaderContext& context) {
  const Match match = named.match(head);
  // Any table with --columns is a CSV.
  const bool described = &named == &format_named(native_table().name) && head.is_text;
  if (match >= Match::likely || described) return;
  const Candidates others(head);
  if (!head.is_text && others.best == Match::certain) {
    fail("{}: the format is {}, not {}; leave out --format and --columns", file,
         others.settled()->name, named.name);
  }
  if (match == Match::none || others.settled() != nullptr) {
    const std::string instead = others.formats.empty() ? "" : "; pass " + others.choices();
    context.warn(fmt::format("{} does not look like the format {}, so it may be misread{}", file,
                             named.name, instead));
  }
}

const Format& detect_format(const Head& head) {
  // Too short a signature to overrule --format: it is also a second of 2023 in oracleGeneral.
  if (!head.is_text && head.bytes.starts_with("\x07tae")) {
    fail("this is blktrace's raw output; turn it into text through blkparse, and name that");
  }
  const Candidates candidates(head);
  const Format* const settled = candidates.settled();
  const bool amended = !head.options.columns.empty();
  if (settled != nullptr) {
    if (amended && !settled->has(Format::with_columns)) {
      fail("the format is {}, not a table; leave out --columns", settled->name);
    }
    return *settled;
  }
  // Opening it names the columns that are lacking.
  if (amended && head.is_text && candidates.formats.empty())
    return format_named(native_table().name);
  if (const Statistics kind = statistics_in(head); kind != Statistics::none && !amended)
    fail("{}", why_no_trace(kind));
  refuse_other_web_pages(head);
  const std::string any_format = "--format with one of: " + join(format_names(), ", ");
  if (!head.is_text) {
    fail(
        "the file holds NUL or control bytes, so it is damaged text or in no known binary format; "
        "pass {}",
        candidates.formats.empty() ? any_format : candidates.choices());
  }
  if (!candidates.formats.empty()) {
    fail(
        "the content does not settle the format; pass {}; or say which column is which with "
        "--columns",
        candidates.choices());
  }
  fail(
      "the format is unknown: no header has the column 'key', or 'file' and 'offset'; add one, "
      "name the columns as in --columns key=2,size=3, or pass {}",
      any_format);
}

// That of --format, or the native CSV if --columns says all that is needed; otherwise null.
const Format* chosen_format(const TraceOptions& options) {
  const Format* const named = options.format.empty() ? nullptr : &format_named(options.format);
  if (options.columns.empty()) return named;
  const bool amends =
      at_place("--columns", [&] { return ColumnSpec(options.columns).is_native(); });
  if (named != nullptr && !named->has(Format::with_columns)) {
    fail("--columns describes a table, so it cannot go with --format {}", named->name);
  }
  // A format of one id a line has no columns to amend.
  const bool is_list = named == nullptr || named->positions == "key";
  return is_list && !amends ? &format_named(native_table().name) : named;
}

bool holds_nothing(const Head& head) {
  return head.is_text && head.is_whole_file &&
         std::ranges::all_of(head.lines, [](const std::string& line) {
           return trim(line).empty() || is_comment(line);
         });
}

}  // namespace

const std::vector<Format>& trace_formats() {
  static const std::vector<Format> formats = [] {
    std::vector<Format> all = {compact_format(),   capture_format(),   oracle_general_format(),
                               oracle_op_format(), lcs_format(),       vscsi_format(),
                               rocksdb_format(),   hbase_log_format(), blkparse_format(),
                               fio_format()};
    for (const Table* const table : all_tables()) all.push_back(format_of(*table));
    std::ranges::move(bare_id_formats(), std::back_inserter(all));
    return all;
  }();
  return formats;
}

Unpacked::Unpacked(Input file)
    : was_compressed(is_compressed(file)), input(decompressed(std::move(file))) {}

Statistics statistics_in(Input& input, const TraceOptions& options) {
  if (!options.format.empty() || !options.columns.empty()) return Statistics::none;
  const Head head(input, options, false);
  const Statistics kind = statistics_in(head);
  return kind != Statistics::none && Candidates(head).settled() == nullptr ? kind
                                                                           : Statistics::none;
}

std::unique_ptr<RowSource> open_input(Unpacked file, ReaderContext& context) {
  Input& input = file.input;
  const TraceOptions& options = context.options();
  const Format* format = chosen_format(options);
  refuse_container(input);
  const Head head(input, options, format != nullptr && format->has(Format::like_text));
  if (holds_nothing(head)) return nullptr;
  if (format == nullptr) {
    format = at_place(input.name(), [&] { return &detect_format(head); });
  } else {
    check_named_format(*format, head, input.name(), context);
  }
  if (!options.ops.empty() && !format->has(Format::with_ops)) {
    context.warn(fmt::format("--ops has no effect on the format {}", format->name));
  }

  std::string& noted = context.notes().format;
  const std::vector<std::string> earlier = split(noted, '+');
  if (std::ranges::find(earlier, format->name) == earlier.end()) {
    noted += (noted.empty() ? "" : "+") + std::string(format->name);
  }
  // A table sees to this itself, as its helpers also parse.
  if (file.was_compressed && !format->has(Format::with_columns) && context.helper_threads() > 0 &&
      head.is_worth_reading_ahead(input)) {
    input = filtered<ReadAhead>(std::move(input), ReadAhead::Plan());
  }
  return format->open(std::move(input), head, context);
}

}  // namespace bcsim
