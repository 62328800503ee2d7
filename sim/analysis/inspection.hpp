// What a trace is like, before any cache is chosen. docs/inspect.md defines each figure.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "sim/evaluator/evaluator.hpp"

namespace bcsim {

// The blocks of one size class, type or tenant.
struct Portion {
  std::string name;
  uint64_t reads = 0;
  uint64_t blocks = 0;
  uint64_t bytes = 0;
  std::optional<uint32_t> slot_size;  // of a size class that BucketCache has
};

struct Skew {
  double top_1_percent = 0;  // the share of reads that go to this share of the blocks read
  double top_10_percent = 0;
  std::optional<double> zipf_exponent;
};

// How the trace suits a cache of one size.
struct SizeOutlook {
  uint64_t capacity = 0;
  std::optional<uint64_t> reads_to_fill;  // none if it never fills
  double best_hit_ratio = 0;
};

struct Inspection {
  TraceSummary trace;
  std::array<uint64_t, static_cast<size_t>(Op::close) + 1> rows_by_op{};
  uint64_t non_caching_reads = 0;
  uint64_t cold_misses = 0;
  uint64_t blocks_read = 0;
  uint64_t one_time_blocks = 0;
  uint64_t scan_reads = 0;
  double best_hit_ratio = 0;
  Skew skew;
  std::vector<Portion> size_classes;
  std::vector<Portion> types;
  std::vector<Portion> tenants;  // most read first; empty if the trace names none
  std::vector<SizeOutlook> sizes;
  std::vector<std::string> warnings;
};

Inspection inspect_trace(const TraceOptions& options, const std::vector<CacheSize>& sizes,
                         const ProgressListener& progress = {});

}  // namespace bcsim
