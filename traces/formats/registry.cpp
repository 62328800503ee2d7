#include "traces/formats/registry.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/formats/binary/capture.hpp"
#include "traces/formats/binary/compact.hpp"
#include "traces/formats/binary/libcachesim.hpp"
#include "traces/formats/binary/oracle_general.hpp"
#include "traces/formats/binary/rocksdb.hpp"
#include "traces/formats/text/blkparse.hpp"
#include "traces/formats/text/hbase_log.hpp"
#include "traces/formats/text/layout.hpp"
#include "traces/io/containers.hpp"
#include "traces/io/decompress.hpp"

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

// --format settles what the content leaves open. It cannot overrule a binary format's signature.
void require_no_other_signature(const Head& head, const Format& named) {
  if (head.is_text || named.match(head) == Match::certain) return;
  for (const Format& format : trace_formats()) {
    if (format.match(head) == Match::certain) {
      fail("the format is {}, not {}; leave out --format and --columns", format.name, named.name);
    }
  }
}

const Format& detect_format(const Head& head) {
  // Too short a signature to overrule --format: it is also a second of 2023 in oracleGeneral.
  if (!head.is_text && head.bytes.starts_with("\x07tae")) {
    fail("this is blktrace's raw output; turn it into text through blkparse, and name that");
  }
  Match best = Match::conceivable;
  std::vector<std::string> candidates;
  for (const Format& format : trace_formats()) {
    const Match match = format.match(head);
    if (match == Match::certain) return format;
    if (match > best) candidates.clear();
    if (match >= best) candidates.emplace_back(format.name);
    best = std::max(best, match);
  }
  if (best == Match::likely && candidates.size() == 1) return format_named(candidates.front());
  if (!candidates.empty()) {
    fail("the content does not settle the format; pass --format {}{}",
         join(candidates, " or --format "), head.is_text ? ", or --columns" : "");
  }
  if (!head.is_text) {
    fail(
        "the file holds NUL bytes, so it is damaged text or in no known binary format; pass "
        "--format if it is one of: {}",
        join(format_names(), ", "));
  }
  fail(
      "the format is unknown: no header has the column 'key', or 'file' and 'offset'; add one, "
      "name the columns as in --columns key=2,size=3, or pass --format with one of: {}",
      join(format_names(), ", "));
}

bool holds_nothing(const Head& head) {
  return head.is_text && head.is_whole_file &&
         std::ranges::all_of(head.lines, [](const std::string& line) {
           return trim(line).empty() || is_comment(line);
         });
}

}  // namespace

const std::vector<Format>& trace_formats() {
  // Meta's key-value header has a `key` too, so the native CSV comes after the public tables.
  static const std::vector<Format> formats = [] {
    std::vector<Format> all = {compact_format(),   capture_format(),   oracle_general_format(),
                               oracle_op_format(), lcs_format(),       vscsi_format(),
                               rocksdb_format(),   hbase_log_format(), blkparse_format()};
    for (const Table& table : public_tables()) all.push_back(format_of(table));
    all.push_back(format_of(native_table()));
    return all;
  }();
  return formats;
}

std::unique_ptr<RowSource> open_input(Input input, Reading& reading) {
  const TraceOptions& options = reading.options();
  const Format* format = options.format.empty() ? nullptr : &format_named(options.format);
  if (!options.columns.empty()) {
    if (format != nullptr && format->name != native_table().name) {
      fail("--columns describes a CSV, so it cannot go with --format {}", format->name);
    }
    format = &format_named(native_table().name);
  }
  input = decompressed(std::move(input));
  refuse_container(input);
  const Head head(input);
  if (holds_nothing(head)) return nullptr;
  if (format == nullptr) {
    format = at_place(input.name(), [&] { return &detect_format(head); });
  } else {
    at_place(input.name(), [&] { require_no_other_signature(head, *format); });
  }

  std::string& noted = reading.notes().format;
  const std::vector<std::string> earlier = split(noted, '+');
  if (std::ranges::find(earlier, format->name) == earlier.end()) {
    noted += (noted.empty() ? "" : "+") + std::string(format->name);
  }
  return format->open(std::move(input), head, reading);
}

}  // namespace bcsim
