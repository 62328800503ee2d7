#include "traces/sampled_rows.hpp"

#include <bit>
#include <cmath>
#include <deque>
#include <unordered_map>

#include "common/error.hpp"
#include "traces/block_hash.hpp"
#include "traces/notes.hpp"

namespace bcsim {
namespace {

// Totals come as often as the agent's. Where they would outnumber the sample's rows, they wait.
constexpr Nanos shortest_tick = 5 * second;
constexpr Nanos longest_tick = 60 * second;
// A trace may have no times, or very dense ones.
constexpr uint64_t most_reads_per_tick = 250'000;
// It sets a further sample apart from one that may have been drawn with the same seed.
constexpr uint64_t seed_of_a_second_sample = 0x5eed5eed5eed;

class SampledRows final : public RowSource {
 public:
  SampledRows(std::unique_ptr<RowSource> source, TraceNotes& notes, double rate, uint64_t seed)
      : source_(std::move(source)), notes_(notes), rate_(rate), seed_(seed) {}

  size_t read(std::span<Access> rows, std::span<BlockKey> keys) override {
    while (ready_.empty() && !has_ended_) take_step();
    const size_t count = std::min(rows.size(), ready_.size());
    for (size_t i = 0; i < count; ++i, ready_.pop_front())
      std::tie(rows[i], keys[i]) = ready_.front();
    return count;
  }

  double progress() const override { return source_->progress(); }

 private:
  struct Counter {
    Access kind;
    Total total{.misses = 0};
  };

  // Only a capture is known to have been sampled by the agent's hash, with which samples nest.
  void start() {
    if (rate_ > source_rate_)
      fail("--sample {}: the trace has only {} of the blocks", rate_, source_rate_);
    // A workload that stands for a larger server has no luck, so its counts only need scaling.
    counts_reads_ = source_rate_ == 1 || notes_.format == "workload";
    notes_.has_notes |= counts_reads_;
    notes_.has_totals |= counts_reads_;
    const bool nests = source_rate_ == 1 || (seed_ == 0 && notes_.format == "capture");
    bound_ = nests ? rate_ : rate_ / source_rate_;
    if (!nests) seed_ += seed_of_a_second_sample + std::bit_cast<uint64_t>(source_rate_);
    hash_.emplace(notes_.files, seed_);
    // Samples go together only if they were drawn in the same steps.
    own_seed_ = notes_.sample_seed + seed_;
  }

  void take_step() {
    // The source checks that its own sample stays the same.
    if (hash_)
      std::tie(notes_.sample_rate, notes_.sample_seed) = std::pair(source_rate_, source_seed_);
    const size_t count = source_->read(rows_, keys_);
    source_rate_ = std::exchange(notes_.sample_rate, rate_);
    if (!hash_) start();
    source_seed_ = std::exchange(notes_.sample_seed, own_seed_);
    for (size_t i = 0; i < count; ++i) take(rows_[i], keys_[i]);
    has_ended_ = count == 0;
    if (has_ended_) end_tick();
  }

  void take(const Access& row, BlockKey key) {
    if (counts_reads_) {
      if (row.op == Op::total) return;
      if (row.op == Op::restart || (row.op == Op::read && is_tick_over(row.time))) end_tick();
      if (row.op == Op::read) count(row);
    }
    if (!hash_->keeps(row, key, bound_)) return;
    ready_.emplace_back(row, key);
    ++rows_in_tick_;
  }

  bool is_tick_over(Nanos time) const {
    if (reads_in_tick_ >= most_reads_per_tick) return true;
    if (reads_in_tick_ == 0 || time == no_time || tick_start_ == no_time) return false;
    const double length = static_cast<double>(time) - static_cast<double>(tick_start_);
    const Nanos tick = rows_in_tick_ >= counters_.size() ? shortest_tick : longest_tick;
    return length >= static_cast<double>(tick);
  }

  void count(const Access& read) {
    if (reads_in_tick_++ == 0) tick_start_ = read.time;
    latest_ = std::max(latest_, read.time);
    const ReadKind kind = ReadKind::of(read);
    const auto [place, is_new] = places_.try_emplace(
        uint64_t{read.tenant} << 24 | uint64_t{read.family} << 8 | kind.number, counters_.size());
    if (is_new)
      kind.put_in(
          counters_.emplace_back(Counter{{.tenant = read.tenant, .family = read.family}}).kind);
    Total& total = counters_[place->second].total;
    ++total.reads;
    total.bytes += read.size;
    if ((read.flags & (Access::observed_hit_flag | Access::observed_miss_flag)) == 0)
      total.misses.reset();
    if (total.misses && (read.flags & Access::observed_miss_flag) != 0) ++*total.misses;
  }

  void end_tick() {
    for (auto& [row, total] : counters_) {
      if (total.reads == 0) continue;
      auto& [note, key] = ready_.emplace_back(row, BlockKey());
      note.time = latest_;
      total.reads = static_cast<uint32_t>(
          std::min<double>(std::round(total.reads / source_rate_), UINT32_MAX));
      total.bytes = static_cast<uint64_t>(static_cast<double>(total.bytes) / source_rate_);
      std::exchange(total, {.misses = 0}).put_in(note, key);
    }
    reads_in_tick_ = rows_in_tick_ = 0;
  }

  const std::unique_ptr<RowSource> source_;
  TraceNotes& notes_;
  const double rate_;
  uint64_t seed_;
  uint64_t own_seed_ = 0;
  uint64_t source_seed_ = 0;
  double source_rate_ = 1;
  double bound_ = 1;
  bool counts_reads_ = false;
  std::optional<BlockHash> hash_;  // is set once the source has stated its rate
  std::vector<Access> rows_ = std::vector<Access>(rows_per_step);
  std::vector<BlockKey> keys_ = std::vector<BlockKey>(rows_per_step);
  std::deque<std::pair<Access, BlockKey>> ready_;
  bool has_ended_ = false;

  std::unordered_map<uint64_t, size_t> places_;  // in counters_
  std::vector<Counter> counters_;
  uint64_t reads_in_tick_ = 0;
  uint64_t rows_in_tick_ = 0;
  Nanos tick_start_ = no_time;
  Nanos latest_ = no_time;
};

}  // namespace

std::unique_ptr<RowSource> sampled_rows(std::unique_ptr<RowSource> source, TraceNotes& notes,
                                        double rate, uint64_t seed) {
  return std::make_unique<SampledRows>(std::move(source), notes, rate, seed);
}

}  // namespace bcsim
