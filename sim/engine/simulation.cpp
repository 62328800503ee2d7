#include "sim/engine/simulation.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "policies/hbase/common_settings.hpp"
#include "sim/metrics/figures.hpp"

namespace bcsim {
namespace {

bool is_read(const Access& row) { return row.op == Op::read; }

Batch before_time(const Batch& batch, Nanos time) {
  const std::span rows(batch.rows.begin(),
                       std::ranges::lower_bound(batch.rows, time, {}, &Access::time));
  if (rows.size() == batch.rows.size()) return batch;
  return {rows, static_cast<uint64_t>(std::ranges::count_if(rows, is_read))};
}

}  // namespace

void require_measured_reads(uint64_t reads, const TraceSummary& trace) {
  if (reads > 0) return;
  fail(
      "the warm-up covers all {} reads of the trace, which leaves nothing to measure; shorten "
      "--warmup",
      format_count(trace.reads));
}

Simulation::Simulation(const Run& run, const ReplayOptions& options, const Catalog& catalog)
    : run_(run),
      options_(options),
      settings_(run.overrides, run.release, run.conditions.timed),
      tallies_(!options.only_hits),
      scheduler_(settings_.timed() ? std::make_unique<EventQueue>()
                                   : std::make_unique<Scheduler>()),
      windows_(options.window),
      measuring_(options.warmup_reads == 0 && options.warmup_time == 0) {
  for (Ledger& ledger : tallies_.ledgers) ledger.keeps_displacements = options.with_displacements;
  const Observer observer(tallies_);
  cache_ = run.policy->make({run.replayed_capacity(), run.replayed_l1_capacity(), settings_,
                             catalog, *scheduler_, observer,
                             run.about().foresees ? options.next_uses.get() : nullptr, 0,
                             run.conditions.imitates_buckets ? run.conditions.sample_rate : 1});
  if (options.stretch > 0)
    clock_.emplace(options.stretch, options.start, run.conditions.sample_rate);
  compresses_ = run.about().releases && caches_compressed(settings_);
  if (settings_.timed())
    timed_.emplace(*cache_, static_cast<EventQueue&>(*scheduler_), settings_, observer);
  tallies_.attach(cache_->state());
  prefetch_rule_.emplace(run.about(), run.release, cache_->state());
  if (run.what_ifs.empty() || !options.recorded) return;
  const auto used_share = [this] {
    const TierState tier = cache_->state().tiers.back();
    return ratio(tier.used_bytes, tier.space.total());
  };
  rewriter_.emplace(run.what_ifs, *options.recorded, run.release, catalog,
                    Rewriter::Target{[this](auto rows) { replay(rows); }, used_share});
}

void Simulation::feed(const Batch& batch) {
  cache_->grow(batch.blocks);
  tallies_.grow(batch.blocks);
  if (timed_) timed_->grow(batch.blocks);
  if (rewriter_) rewriter_->grow(batch.blocks);
  only_reads_ = batch.reads == batch.rows.size() && !rewriter_;

  for (Batch rest = measuring_ ? without_left_out(batch) : batch; !rest.rows.empty();) {
    Batch part = clock_ && measuring_ ? within_stretch(rest) : rest;
    part = until_next_stop(restart_ && measuring_ ? until_restart(part) : part);
    const bool was_measuring = measuring_;
    if (!part.rows.empty()) time_ = part.rows.back().time;
    rewriter_ ? rewriter_->replay(part.rows) : replay(part.rows);
    reads_ += part.reads;
    rest = {rest.rows.subspan(part.rows.size()), rest.reads - part.reads};
    if (measuring_) {
      if (reads_ == windows_.next_end()) close_window();
    } else if (options_.warmup_time > 0) {
      if (!rest.rows.empty()) start_measuring(options_.warmup_time);
    } else if (reads_ == options_.warmup_reads) {
      start_measuring(time_);
    }
    if (measuring_ && !was_measuring) rest = without_left_out(rest);
  }
}

void Simulation::feed_plain(const PlainBatch& batch) {
  if (!measuring_ || !prefers_plain_reads()) return batch.feed_as_rows(*this);
  cache_->grow(batch.blocks);
  tallies_.grow(batch.blocks);
  for (PlainReads rest = batch; rest.size() > 0;) {
    const size_t count = std::min<uint64_t>(rest.size(), windows_.next_end() - reads_);
    cache_->replay_plain(rest.first(count));
    time_ = rest.times[count - 1];
    reads_ += count;
    rest = rest.after(count);
    if (reads_ == windows_.next_end()) close_window();
  }
}

// The warm-up counts all reads of the trace, so that it ends at one point for all runs.
Batch Simulation::without_left_out(const Batch& batch) {
  if (!rewriter_) return batch;
  const std::span<const Access> rows = rewriter_->without_left_out(batch.rows);
  return {rows, batch.reads - (batch.rows.size() - rows.size())};
}

Batch Simulation::within_stretch(const Batch& batch) {
  return before_time(batch, clock_->enter(batch.rows.front().time, tallies_));
}

// A restart waits for a read, so that it comes after a listing.
Batch Simulation::until_restart(const Batch& batch) {
  const auto is_due = [&](const Access& row) { return is_read(row) && row.time >= restart_; };
  const std::span before(batch.rows.begin(), std::ranges::find_if(batch.rows, is_due));
  if (!before.empty())
    return {before, static_cast<uint64_t>(std::ranges::count_if(before, is_read))};
  const Access row{.op = Op::restart, .time = batch.rows.front().time};
  rewriter_ ? rewriter_->replay({&row, 1}) : replay({&row, 1});
  restart_.reset();
  return batch;
}

// The rows up to the end of the warm-up or of the open window.
Batch Simulation::until_next_stop(const Batch& batch) const {
  if (!measuring_ && options_.warmup_time > 0) return before_time(batch, options_.warmup_time);
  const uint64_t wanted = (measuring_ ? windows_.next_end() : options_.warmup_reads) - reads_;
  if (batch.reads < wanted) return batch;
  size_t rows = 0;
  for (uint64_t reads = 0; reads < wanted; ++rows) reads += is_read(batch.rows[rows]) ? 1 : 0;
  return {batch.rows.first(rows), wanted};
}

void Simulation::replay(std::span<const Access> rows) {
  if (compresses_) {
    compressed_rows_.resize(rows.size());
    std::ranges::transform(rows, compressed_rows_.begin(), in_compressed_form);
    rows = compressed_rows_;
  }
  while (!only_reads_) {
    const auto insert = std::ranges::find_if(rows, PrefetchRule::concerns);
    if (insert == rows.end()) break;
    replay_in_cache({rows.begin(), insert});
    if (prefetch_rule_->reads(*insert, *cache_))
      tallies_.fetches_of(*insert).prefetched.add(insert->disk_size);
    replay_in_cache({insert, 1});
    rows = {insert + 1, rows.end()};
  }
  replay_in_cache(rows);
}

void Simulation::replay_in_cache(std::span<const Access> rows) {
  if (timed_) {
    timed_->replay(rows);
  } else {
    cache_->replay(rows);
  }
}

void Simulation::start_measuring(Nanos time) {
  measuring_ = true;
  reads_ = 0;
  start_time_ = time;
  if (timed_) timed_->start_measuring(time);
  tallies_.start_measuring();
}

void Simulation::close_window() {
  windows_.close(reads_, tallies_.reads_where(l1_hit) + tallies_.reads_where(l2_hit), time_,
                 cache_->state());
}

RunResult Simulation::finish(const TraceSummary& trace) {
  require_measured_reads(measuring_ ? reads_ : 0, trace);
  RunResult result = run_.blank_result();
  result.duration = trace.gaps.observed_time(start_time_, time_);
  if (timed_) result.timed = timed_->finish();
  if (clock_) result.timeline = clock_->finish(tallies_, trace.gaps, start_time_, time_);
  close_window();
  result.windows = windows_.take();
  fill_figures(result, tallies_, cache_->state(), trace.tenants);
  return result;
}

}  // namespace bcsim
