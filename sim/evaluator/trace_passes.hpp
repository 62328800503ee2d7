#pragma once

#include <memory>
#include <optional>

#include "sim/engine/batch.hpp"
#include "traces/spool.hpp"
#include "traces/trace_reader.hpp"

namespace bcsim {

// Told of the share of the work done (negative if unknown) and of the reads so far.
using ProgressListener = std::function<void(double share, uint64_t reads)>;

// One reading of a trace. Its first rows are read at once, since they tell what a cache must know
// before it is built: whether the trace is a sample, and whether it has times.
class Pass {
 public:
  explicit Pass(const TraceOptions& options);

  const TraceSummary& head() const { return head_; }
  const Catalog& catalog() const { return reader_.catalog(); }
  // Feeds every row to every sink. Throws InputError for a trace without reads.
  TraceSummary feed(std::span<const BatchSink> sinks, unsigned threads,
                    const ProgressListener& progress, bool packs_plain_reads = false);

 private:
  Batch read(std::span<Access> buffer);

  TraceReader reader_;
  std::vector<Access> first_rows_ = std::vector<Access>(1024);
  Batch first_ = read(first_rows_);
  TraceSummary head_ = reader_.summary();
};

// Hands out passes through one trace.
class TracePasses {
 public:
  // With `repeated`, a pipe is first copied to a temporary file. Otherwise it allows only one pass.
  // `drops_listing` leaves out what the cache held at the start.
  TracePasses(const TraceOptions& options, bool repeated, bool drops_listing = false);

  bool can_repeat() const { return spool_.has_value(); }
  // What the first rows tell.
  const TraceSummary& head() const { return head_; }
  const TraceOptions& options() const { return options_; }
  // From now on, passes read this in place of the trace.
  void substitute(const TraceOptions& options);
  // Needs `repeated`. See Spool::transcript_of().
  void transcribe(const ProgressListener& progress);
  TraceOptions transcript_of(const TraceOptions& trace, const RowEdit& keep) {
    return spool_.value().transcript_of(trace, keep, {});
  }
  // `limit` counts reads, and ends this pass early.
  std::unique_ptr<Pass> start(std::optional<uint64_t> limit = {});

 private:
  std::optional<Spool> spool_;
  TraceOptions options_;
  std::unique_ptr<Pass> opened_;  // for head_, and not yet handed out
  TraceSummary head_;
  bool is_quick_to_read_ = false;  // it is in bcsim's format, so a copy would be no quicker
};

}  // namespace bcsim
