#include "traces/trace_reader.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/formats/registry.hpp"

namespace bcsim {
namespace {

// This hashes every field that a replay acts on. Stored baselines hold the outcome, so a new field
// must add nothing while it has its default.
uint64_t row_hash(const Access& row, bool with_time) {
  constexpr uint32_t acted_on = Access::in_memory_flag | Access::no_caching_flag;
  // Stored fingerprints come from releases that counted all tenants after the thousandth as one.
  constexpr TenantId last_tenant = 1001;
  const uint32_t kind = (std::min(row.tenant, last_tenant) | static_cast<uint32_t>(row.type) << 16 |
                         uint32_t{row.flags} << 24) &
                        (acted_on << 24 | 0xffffff);
  const uint64_t details =
      static_cast<uint64_t>(row.op) | uint64_t{row.details} << 8 | uint64_t{row.family} << 16;
  uint64_t block_and_size = uint64_t{row.size} << 32 | row.block;
  if (row.is_file_event()) [[unlikely]]
    block_and_size = row.block;
  const uint64_t sum = block_and_size +
                       std::rotl(uint64_t{row.disk_size} << 32 | row.heap_size, 19) +
                       std::rotl(details << 32 | kind, 27) +
                       std::rotl(with_time ? static_cast<uint64_t>(row.time) : 0, 43);
  return sum * 0x9e3779b97f4a7c15;
}

std::vector<std::string> every_name(const Names& names) {
  std::vector<std::string> all;
  all.reserve(names.size());
  for (uint32_t id = 0; id < names.size(); ++id) all.emplace_back(names[id]);
  return all;
}

}  // namespace

TraceReader::TraceReader(const TraceOptions& options) : TraceReader(options, open_rows) {}

TraceReader::TraceReader(const TraceOptions& options, const Opener& open)
    : options_(options), source_(open(options_, notes_)), keys_(rows_per_step) {}

size_t TraceReader::read(std::span<Access> batch) {
  size_t filled = 0;
  while (filled < batch.size() && !ended_) {
    std::span<Access> rows = batch.subspan(filled, std::min(rows_per_step, batch.size() - filled));
    // Asking for no more than the limit allows keeps a fault beyond it from stopping the run.
    if (options_.limit) rows = rows.first(std::min(rows.size(), *options_.limit - summary_.reads));
    if (!rows.empty()) rows = rows.first(source_->read(rows, std::span(keys_).first(rows.size())));
    ended_ = rows.empty();
    if (notes_.has_notes) rows = rows.first(take_notes(rows));
    if (numbered_) {
      index_.adopt(rows, keys_);
    } else {
      index_.assign(rows, keys_);
    }
    if (watchers_.rows) watchers_.rows(rows);
    compression_.apply(rows);
    find_times(rows);
    footprint_.add(rows, index_.introducers(), blocks());
    tally(rows);
    filled += rows.size();
  }
  return filled;
}

// Closes the other rows up, and returns how many they are.
size_t TraceReader::take_notes(std::span<Access> rows) {
  const bool counts = notes_.has_totals && notes_.sample_rate < 1;
  size_t kept = 0;
  for (size_t i = 0; i < rows.size(); ++i) {
    if (counts && rows[i].op == Op::read) totals_.add_read(rows[i]);
    if (counts && rows[i].op == Op::total) totals_.add_total(rows[i], keys_[i]);
    if (rows[i].is_note()) {
      if (rows[i].op != Op::used) memstore_.add(rows[i]);
      if (watchers_.note) watchers_.note(rows[i]);
      continue;
    }
    rows[kept] = rows[i];
    keys_[kept++] = keys_[i];
  }
  return kept;
}

void TraceReader::find_times(std::span<Access> rows) {
  if (options_.rate) {
    uint64_t number = summary_.rows;
    for (Access& row : rows) row.time = time_of_row(number++, *options_.rate);
  }
  if (!summary_.has_time) {
    const auto first =
        std::ranges::find_if(rows, [](const Access& row) { return row.time != no_time; });
    summary_.has_time = first != rows.end();
    if (summary_.has_time) origin_ = first->time;
  }
}

// Makes the times count from the origin and never step back, and takes the rows into the summary.
void TraceReader::tally(std::span<Access> rows) {
  const Nanos origin = origin_;
  const bool has_own_times = !options_.rate;
  Nanos latest = origin + summary_.duration;
  uint64_t steps_back = 0;
  uint64_t reads = 0;
  uint64_t fingerprint = summary_.fingerprint;
  for (Access& row : rows) {
    if (row.time < latest) {
      steps_back += static_cast<uint64_t>(row.time != no_time);
    } else {
      latest = row.time;
    }
    row.time = static_cast<Nanos>(static_cast<uint64_t>(latest) - static_cast<uint64_t>(origin));
    reads += static_cast<uint64_t>(row.op == Op::read);
    fingerprint = std::rotl(fingerprint, 23) + row_hash(row, has_own_times);
  }
  constexpr Nanos longest = Nanos{1} << 62;
  if (__builtin_sub_overflow(latest, origin, &summary_.duration) || summary_.duration > longest) {
    fail("{}: the times span more than a century; give their unit, as in --columns time=COLUMN:us",
         options_.paths.front());
  }
  if (has_own_times) summary_.gaps.add(rows, reads == rows.size(), notes_.file_starts, origin);
  summary_.time_steps_back += steps_back;
  summary_.rows += rows.size();
  summary_.reads += reads;
  summary_.fingerprint = fingerprint;
}

double TraceReader::progress() const {
  const double of_input = source_->progress();
  if (!options_.limit) return of_input;
  return std::max(of_input,
                  static_cast<double>(summary_.reads) / static_cast<double>(*options_.limit));
}

TraceSummary TraceReader::summary() const {
  TraceSummary summary = summary_;
  summary.paths = options_.paths;
  summary.start = origin_;
  summary.format = notes_.format;
  summary.blocks = footprint_.blocks();
  summary.footprint_bytes = footprint_.bytes();
  summary.known_blocks = blocks();
  summary.known_bytes = footprint_.known_bytes();
  if (notes_.listed || footprint_.listing().blocks > 0) summary.listing = footprint_.listing();
  summary.setup = notes_.setup;
  summary.merged_setups = notes_.merged_setups;
  summary.sample_rate = notes_.sample_rate;
  summary.has_totals = notes_.has_totals && notes_.sample_rate < 1;
  if (summary.has_totals) {
    summary.totals = std::make_shared<Totals>(totals_);
    // The sample may go on after the last total.
    const Counted counted = totals_.between(0, summary.reads);
    const double rest = static_cast<double>(summary.reads) - counted.sampled_reads;
    summary.counted_reads = std::llround(
        counted.reads + rest * (counted.sampled_reads > 0 ? counted.reads / counted.sampled_reads
                                                          : 1 / summary.sample_rate));
  }
  summary.memstore = memstore_.use();
  summary.skipped_rows = notes_.skipped_rows;
  summary.dropped_rows = notes_.dropped_rows;
  summary.tenants = every_name(notes_.tenants);
  summary.families = every_name(notes_.families);
  summary.assumptions = notes_.assumptions;
  summary.warnings = notes_.warnings;
  if (summary.time_steps_back > 0) {
    summary.warnings.push_back(fmt::format(
        "time steps back in {} rows; they keep their place and take the latest time before them",
        format_count(summary.time_steps_back)));
  }
  if (summary.dropped_rows > 0) {
    summary.warnings.push_back(
        fmt::format("the capture dropped {} rows, so hit ratios are approximate; give the agent a "
                    "larger buffer or let it sample",
                    format_count(summary.dropped_rows)));
  }
  if (summary.skipped_rows > 0) {
    summary.warnings.push_back(
        fmt::format("skipped {} bad rows", format_count(summary.skipped_rows)));
  }
  return summary;
}

void refuse_empty(const TraceSummary& trace, std::string_view lacking) {
  std::string causes;
  for (const std::string& assumption : trace.assumptions) causes += "\n  Assumed: " + assumption;
  for (const std::string& warning : trace.warnings) causes += "\n  Warning: " + warning;
  fail("{}: the trace is empty: it has no {}{}", join(trace.paths, ", "), lacking, causes);
}

void require_reads(const TraceSummary& trace) {
  if (trace.reads == 0) refuse_empty(trace, "reads");
}

void require_same_trace(const TraceSummary& first, const TraceSummary& later) {
  if (later.fingerprint == first.fingerprint) return;
  fail("{}: changed between two readings; use a copy of it, or stop early with --limit",
       join(first.paths, ", "));
}

TraceSummary summarise(const TraceOptions& options) {
  TraceReader reader(options);
  std::vector<Access> batch(rows_per_step);
  while (reader.read(batch) > 0) {
  }
  return reader.summary();
}

}  // namespace bcsim
