#include "sim/analysis/inspection.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

#include "policies/hbase/slot_sizes.hpp"
#include "sim/experiment/grid.hpp"
#include "sim/whatif/scans.hpp"

namespace bcsim {
namespace {

// The slope of reads against rank on log scales, over the ranks that have enough reads to tell.
std::optional<double> fit_zipf_exponent(const std::vector<uint32_t>& descending_reads) {
  constexpr uint32_t enough_reads = 10;
  std::vector<double> log_ranks;
  std::vector<double> log_reads;
  for (size_t rank = 1;
       rank <= descending_reads.size() && descending_reads[rank - 1] >= enough_reads;
       rank += (rank + 1) / 2) {
    log_ranks.push_back(std::log(rank));
    log_reads.push_back(std::log(descending_reads[rank - 1]));
  }
  if (log_ranks.size() < 5) return std::nullopt;
  const double mean = ratio(std::reduce(log_ranks.begin(), log_ranks.end()), log_ranks.size());
  double covariance = 0;
  double variance = 0;
  for (size_t i = 0; i < log_ranks.size(); ++i) {
    covariance += (log_ranks[i] - mean) * log_reads[i];
    variance += (log_ranks[i] - mean) * (log_ranks[i] - mean);
  }
  return std::abs(covariance / variance);
}

void add_popularity(Inspection& found, const Popularity& popularity) {
  std::vector<uint32_t> reads;
  for (const Popularity::Block& block : popularity.blocks()) {
    if (block.reads > 0) reads.push_back(block.reads);
  }
  std::ranges::sort(reads, std::greater());
  const auto share_of_top = [&](int percent) {
    const auto end = reads.begin() + (std::ssize(reads) * percent + 99) / 100;
    return ratio(std::accumulate(reads.begin(), end, uint64_t{0}), found.trace.reads);
  };
  found.blocks_read = reads.size();
  found.one_time_blocks = static_cast<uint64_t>(std::ranges::count(reads, 1U));
  found.skew = {share_of_top(1), share_of_top(10), fit_zipf_exponent(reads)};
}

// A block, with all its reads, counts under its first row's type and tenant.
struct BlockOwner {
  Category category;
  TenantId tenant;
};

void add_portions(Inspection& found, const Popularity& popularity,
                  const std::vector<std::optional<BlockOwner>>& owners) {
  const SlotSizes slots(default_bucket_sizes);
  for (const uint32_t size : default_bucket_sizes)
    found.size_classes.push_back({.name = std::to_string(size), .slot_size = size});
  found.size_classes.push_back({"larger"});
  for (const std::string_view name : category_names) found.types.push_back({std::string(name)});
  for (const std::string& name : found.trace.tenants) found.tenants.push_back({name});

  for (BlockId id = 0; id < popularity.blocks().size(); ++id) {
    const std::optional<BlockOwner>& owner = owners[id];
    if (!owner) continue;
    const Popularity::Block& block = popularity.blocks()[id];
    for (Portion* portion :
         {&found.size_classes[slots.class_of(block.size)],
          &found.types[static_cast<size_t>(owner->category)], &found.tenants[owner->tenant]}) {
      portion->reads += block.reads;
      portion->blocks += 1;
      portion->bytes += block.size;
    }
  }
  if (found.tenants.size() == 1) found.tenants.clear();
  for (std::vector<Portion>* portions : {&found.size_classes, &found.types, &found.tenants})
    std::erase_if(*portions, [](const Portion& portion) { return portion.blocks == 0; });
  std::ranges::stable_sort(found.tenants, std::greater(), &Portion::reads);
}

// Follows a cache that never evicts, and notes when it passes each size.
class FillWatch {
 public:
  // `bounds` has a run for each of the sizes found.
  FillWatch(Inspection& found, std::span<const Run> bounds, size_t blocks)
      : found_(found), bounds_(bounds), offered_(blocks) {}

  void see(const Access& row) {
    reads_ += static_cast<uint64_t>(row.op == Op::read);
    const bool offers = row.op == Op::insert || (row.op == Op::read && row.caching());
    if (!offers || row.size == 0 || row.block >= offered_.size() || offered_[row.block]) return;
    offered_[row.block] = true;
    bytes_ += row.size;
    for (size_t i = 0; i < found_.sizes.size(); ++i) {
      std::optional<uint64_t>& filled = found_.sizes[i].reads_to_fill;
      if (!filled && bytes_ >= bounds_[i].replayed_capacity()) filled = reads_;
    }
  }

  void add_warnings() const {
    for (const SizeOutlook& size : found_.sizes) {
      const std::string cache = format_bytes(static_cast<double>(size.capacity));
      if (!size.reads_to_fill) {
        found_.warnings.push_back(fmt::format(
            "the trace is too short to fill {}: it caches only {}, so it cannot tell policies "
            "apart at that size; capture for longer",
            cache, format_bytes(static_cast<double>(bytes_) / found_.trace.sample_rate)));
      } else if (*size.reads_to_fill > reads_ / 2) {
        found_.warnings.push_back(fmt::format(
            "the trace is short for {}: filling it takes {} of the reads, so hit ratios mostly "
            "show a cache warming up; capture for longer",
            cache, format_percent(ratio(*size.reads_to_fill, reads_))));
      }
    }
  }

 private:
  Inspection& found_;
  std::span<const Run> bounds_;
  std::vector<bool> offered_;
  uint64_t reads_ = 0;
  uint64_t bytes_ = 0;
};

}  // namespace

Inspection inspect_trace(const TraceOptions& options, const std::vector<CacheSize>& sizes,
                         const ProgressListener& progress) {
  std::vector<std::optional<BlockOwner>> owners;
  std::vector<ScanCounter::Place> data_blocks;
  Evaluator evaluator(options, {}, true, progress);
  const FirstPass& first = evaluator.first_pass([&](const Batch& batch, const Catalog& catalog) {
    owners.resize(batch.blocks);
    for (const Access& row : batch.rows) {
      if (!row.uses_block() || owners[row.block]) continue;
      owners[row.block] = {row.category(), row.tenant};
      if (row.category() == Category::data)
        data_blocks.push_back({catalog[row.block].file, catalog[row.block].offset, row.block});
    }
  });
  Inspection found{first.trace};
  add_popularity(found, first.popularity);
  add_portions(found, first.popularity, owners);

  std::vector<Run> bounds;
  const Conditions conditions = Conditions::of(first.trace);
  for (const CacheSize& size : sizes) {
    found.sizes.push_back({size.resolve(options.block_size, whole_footprint(first.trace))});
    bounds.push_back(*resolve({.capacity = found.sizes.back().capacity}, conditions));
  }
  bounds.push_back(*resolve({.capacity = uint64_t{1} << 62}, conditions));
  ScanCounter scans(std::move(data_blocks), owners.size());
  FillWatch fill(found, bounds, owners.size());
  const BatchWatcher watch{[&](const Batch& batch) {
    for (const Access& row : batch.rows) {
      ++found.rows_by_op[static_cast<size_t>(row.op)];
      fill.see(row);
      if (row.op != Op::read) continue;
      found.non_caching_reads += static_cast<uint64_t>(!row.caching());
      scans.count(row);
    }
  }};
  const Results best = evaluator.evaluate(bounds, {.watcher = sink_into(watch)});

  for (size_t i = 0; i < sizes.size(); ++i)
    found.sizes[i].best_hit_ratio = best.runs[i].reads.hit_ratio();
  found.best_hit_ratio = best.runs.back().reads.hit_ratio();
  found.cold_misses = best.runs.back().reads.cold_misses;
  found.scan_reads = scans.scan_reads();
  found.warnings = best.warnings;
  fill.add_warnings();
  return found;
}

}  // namespace bcsim
