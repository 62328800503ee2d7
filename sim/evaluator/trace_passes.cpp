#include "sim/evaluator/trace_passes.hpp"

#include <algorithm>

#include "sim/engine/sweep.hpp"
#include "traces/edited_trace.hpp"
#include "traces/io/folders.hpp"

namespace bcsim {
namespace {

bool has_a_pipe(const TraceOptions& options) {
  return !options.generate && std::ranges::any_of(files_of(options.paths), is_pipe);
}

TraceOptions without_listing(const TraceOptions& options) {
  return edited_trace(options, [at_start = true](const Access& row, const BlockKey&) mutable {
    at_start &= row.op == Op::resident || row.is_note();
    return !at_start || row.is_note();
  });
}

}  // namespace

Pass::Pass(const TraceOptions& options) : reader_(options) {}

Batch Pass::read(std::span<Access> buffer) {
  const uint64_t reads_before = reader_.reads();
  const std::span<const Access> rows = buffer.first(reader_.read(buffer));
  return {rows, reader_.reads() - reads_before, reader_.blocks()};
}

TraceSummary Pass::feed(std::span<const BatchSink> sinks, unsigned threads,
                        const ProgressListener& progress, bool packs_plain_reads) {
  for (const BatchSink& sink : sinks) sink(AnyBatch(first_));
  const BatchSource source = [&](std::span<Access> buffer) {
    const Batch batch = read(buffer);
    if (progress) progress(reader_.progress(), reader_.reads());
    return batch;
  };
  sweep(source, sinks, threads, packs_plain_reads);
  TraceSummary trace = reader_.summary();
  require_reads(trace);
  return trace;
}

TracePasses::TracePasses(const TraceOptions& options, bool repeated, bool drops_listing)
    : options_(repeated || !has_a_pipe(options) ? spool_.emplace(options).options() : options) {
  // A workload lists nothing.
  if (drops_listing && !options_.generate) options_ = without_listing(options_);
  opened_ = std::make_unique<Pass>(options_);
  head_ = opened_->head();
  is_quick_to_read_ = head_.format == "bcsim" && !options.generate;
}

void TracePasses::substitute(const TraceOptions& options) {
  options_ = options;
  opened_.reset();
}

void TracePasses::transcribe(const ProgressListener& progress) {
  if (is_quick_to_read_) return;
  const RowEdit without_ranges = [](Access& row, const BlockKey&) { return row.op != Op::used; };
  substitute(spool_.value().transcript_of(options_, without_ranges, [&](double share) {
    if (progress) progress(share, 0);
  }));
}

std::unique_ptr<Pass> TracePasses::start(std::optional<uint64_t> limit) {
  if (opened_ && !limit) return std::move(opened_);
  TraceOptions options = options_;
  if (limit) options.limit = limit;
  return std::make_unique<Pass>(options);
}

}  // namespace bcsim
