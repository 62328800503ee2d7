#include "sim/evaluator/evaluator.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/ranges.h>

#include "common/text.hpp"
#include "policies/next_use_index.hpp"
#include "sim/evaluator/exact_totals.hpp"
#include "sim/evaluator/methods.hpp"
#include "sim/evaluator/recut_view.hpp"
#include "sim/evaluator/run_warnings.hpp"
#include "sim/whatif/limits.hpp"

namespace bcsim {
namespace {

// Which of the waiting runs each pass takes. Those that hold a cache are spread evenly, so that no
// pass holds more than it must or leaves cores idle. The others cost little, and join the first.
std::vector<std::vector<size_t>> split_into_passes(const std::set<size_t>& waiting,
                                                   const std::vector<Choice>& choices,
                                                   uint64_t most_caches) {
  const auto holds_a_cache = [&](size_t run) { return choices[run].holds_a_cache(); };
  const auto caches = static_cast<size_t>(std::ranges::count_if(waiting, holds_a_cache));
  std::vector<std::vector<size_t>> passes(caches == 0 ? 1 : (caches - 1) / most_caches + 1);
  size_t placed = 0;
  for (const size_t run : waiting)
    passes[holds_a_cache(run) ? placed++ * passes.size() / caches : 0].push_back(run);
  return passes;
}

// Reports a pass's progress as a part of the whole.
ProgressListener within_pass(const ProgressListener& progress, size_t pass, size_t passes) {
  if (!progress) return {};
  return [&progress, pass, passes](double share, uint64_t reads) {
    progress(share < 0 ? share : (static_cast<double>(pass) + share) / static_cast<double>(passes),
             reads);
  };
}

Measuring with_warmup(Measuring measuring, const Warmup& warmup) {
  measuring.warmup = warmup;
  return measuring;
}

}  // namespace

Evaluator::Evaluator(const TraceOptions& trace, const Measuring& measuring, bool repeated,
                     ProgressListener progress)
    : measuring_(measuring),
      progress_(std::move(progress)),
      passes_(trace, repeated || measuring.needs_first_pass() || measuring.runs_per_pass,
              measuring.starts_cold && !measuring.recut_factor) {
  if (head().rows > 0 && !head().has_time && (measuring.timed || measuring.warmup.time > 0)) {
    fail("{}: the trace has no times, which {} needs; give --rate ROWS_PER_SECOND",
         join(head().paths, ", "), measuring.timed ? "--timed" : "a warm-up by time");
  }
}

Evaluator::Evaluator(const Evaluator& whole, const TraceOptions& rows, double warmup_share)
    : measuring_(with_warmup(whole.measuring_, {.share = warmup_share})),
      passes_(rows, true),
      prepared_(whole.prepared_),
      is_edited_(true) {}

Evaluator::Evaluator(const Evaluator& other, const WhatIfNeeds& needs)
    : measuring_(other.automatic_warmup_
                     ? with_warmup(other.measuring_, {.reads = *other.automatic_warmup_})
                     : other.measuring_),
      progress_(other.progress_),
      passes_(other.given_, true) {
  recorded(needs);
}

Evaluator::~Evaluator() = default;

const FirstPass& Evaluator::first_pass(
    const std::function<void(const Batch&, const Catalog&)>& watcher) {
  if (first_pass_ && !watcher) return *first_pass_;
  const std::unique_ptr<Pass> pass = passes_.start();
  if (first_pass_) {
    const BatchWatcher again{[&](const Batch& batch) { watcher(batch, pass->catalog()); }};
    const BatchSink sink = sink_into(again);
    pass->feed({&sink, 1}, measuring_.threads, progress_);
    return *first_pass_;
  }
  FirstPass found;
  NextUseIndexBuilder next_uses;
  if (measuring_.warmup.automatic) start_.emplace(options_of_the_start(), head());
  const BatchWatcher finder{[&](const Batch& batch) {
    found.popularity.feed(batch);
    if (measuring_.looks_ahead) next_uses.add(batch.rows, batch.blocks, pass->catalog());
    if (start_) start_->feed(batch);
    if (watcher) watcher(batch, pass->catalog());
  }};
  const BatchSink sink = sink_into(finder);
  found.trace = pass->feed({&sink, 1}, measuring_.threads, progress_);
  if (measuring_.looks_ahead) found.next_uses = std::make_shared<NextUseIndex>(next_uses.take());
  return first_pass_.emplace(std::move(found));
}

const Recorded& Evaluator::recorded(WhatIfNeeds needs) {
  needs = needs | (prepared_ ? prepared_->needs : WhatIfNeeds());
  if (!prepared_ || needs != prepared_->needs) {
    passes_.substitute(prepared_.emplace(given_, needs).options);
    first_pass_.reset();
    warm_range_.reset();
  }
  return *prepared_->recorded;
}

void Evaluator::check_what_ifs(std::span<const Run> runs, Results& results) {
  for (const Run& run : runs) {
    if (run.what_ifs.empty()) continue;
    const Recorded& trace = recorded(run.what_ifs.needs());
    for (const auto& [key, sentence] : absent_targets(run.what_ifs, trace)) {
      if (!measuring_.allows_absent_tables) fail("{}", sentence);
      results.absent_tables[key] = sentence;
    }
    results.warn(bcsim::check_what_ifs(run.what_ifs, trace, run.release, head().sample_rate));
    results.warn(prefetch_warnings(run));
  }
}

uint64_t Evaluator::automatic_warmup(std::span<const Run> runs) {
  first_pass();
  return std::exchange(start_, {}).value().warmup_for(runs);
}

uint64_t Evaluator::warmup_reads(const std::vector<Share>& shares) {
  const Warmup& warmup = measuring_.warmup;
  if (warmup.share) {
    return static_cast<uint64_t>(
        std::llround(*warmup.share * static_cast<double>(first_pass().trace.reads)));
  }
  if (warmup.automatic && !automatic_warmup_) {
    uint64_t longest = 0;
    for (const auto& [view, runs, places] : shares)
      longest = std::max(longest,
                         view != nullptr ? view->automatic_warmup(runs) : automatic_warmup(runs));
    automatic_warmup_ = longest;
  }
  return automatic_warmup_.value_or(warmup.reads);
}

ReplayOptions Evaluator::options_of_the_start() const {
  return {.recorded = prepared_ ? prepared_->recorded : nullptr,
          .starts_cold = measuring_.starts_cold,
          .recut_factor = measuring_.recut_factor};
}

ReplayOptions Evaluator::replay_options(const Query& query, uint64_t warmup_reads) {
  constexpr uint64_t endless_window = uint64_t{1} << 62;
  ReplayOptions options = options_of_the_start();
  options.warmup_reads = warmup_reads;
  options.warmup_time = measuring_.warmup.time;
  options.window = query.figures == Query::Figures::all ? measuring_.window : endless_window;
  options.with_displacements = query.with_displacements;
  options.stretch = query.stretch;
  options.restart = query.restart;
  options.start = head().start;
  options.only_hits = query.figures == Query::Figures::hits;
  if (measuring_.looks_ahead) options.next_uses = first_pass().next_uses;
  return options;
}

// A pipe can be read only once, so its runs stay together whatever they need.
uint64_t Evaluator::memory_for_a_pass() const {
  if (!passes_.can_repeat()) return UINT64_MAX;
  return measuring_.memory ? *measuring_.memory : available_memory() / 4 * 3;
}

// The view depends on nothing but the run, so a run has the same blocks in any company.
RecutView* Evaluator::view_for(const Run& run) {
  if (is_edited_ || run.what_ifs.block_sizes.empty()) return nullptr;
  WhatIfNeeds needs = run.what_ifs.needs();
  const Cuts cuts = cuts_of(run.what_ifs, recorded(needs));
  if (cuts.empty()) return nullptr;
  needs.ranges = false;
  const bool has_others = !run.what_ifs.has_only_block_sizes();
  std::unique_ptr<RecutView>& view = views_[fmt::format(
      "{} {} {} {} {}", cuts, has_others, needs.scans, needs.files, needs.prefetched)];
  if (!view) {
    view = std::make_unique<RecutView>(prepared_.value(), cuts,
                                       has_others ? std::optional(needs) : std::nullopt, measuring_,
                                       progress_);
  }
  return view.get();
}

Evaluator& Evaluator::of_blocks_in(const Run& run) {
  RecutView* const view = view_for(run);
  return view != nullptr ? view->evaluator() : *this;
}

TraceOptions Evaluator::sample_for(const Run& run, const RowEdit& keep, double share) {
  RecutView* const view = view_for(run);
  if (view == nullptr || !view->can_cut_a_sample())
    return edited_trace(of_blocks_in(run).rows(), keep);
  const PreparedTrace& trace = prepared_.value();
  if (!samples_with_ranges_.contains(share))
    samples_with_ranges_[share] = passes_.transcript_of(trace.source, keep);
  return view->cut(trace, samples_with_ranges_[share], share);
}

std::vector<Evaluator::Share> Evaluator::by_view(std::span<const Run> runs) {
  std::vector<Share> shares(runs.empty() ? 1 : 0);
  for (size_t place = 0; place < runs.size(); ++place) {
    RecutView* const view = view_for(runs[place]);
    auto share = std::ranges::find(shares, view, &Share::view);
    if (share == shares.end()) share = shares.insert(share, {view});
    share->runs.push_back(runs[place]);
    share->places.push_back(place);
  }
  return shares;
}

Results Evaluator::evaluate(std::span<const Run> runs, const Query& query) {
  Results results{.runs = std::vector<RunResult>(runs.size())};
  if (!is_edited_) check_what_ifs(runs, results);
  const std::vector<Share> shares = by_view(runs);
  const uint64_t warmup = warmup_reads(shares);
  for (const auto& [view, own, places] : shares) {
    Results part =
        view != nullptr ? view->evaluate(own, query, warmup) : replay(own, query, warmup);
    for (size_t i = 0; i < places.size(); ++i) results.runs[places[i]] = std::move(part.runs[i]);
    results.warn(part.warnings);
    results.trace = std::move(part.trace);
    if (view == nullptr || shares.size() == 1) results.live_signs = part.live_signs;
  }
  if (prepared_ && !query.limit) results.trace = prepared_->as_given;
  results.warn(std::exchange(results.warnings, results.trace.warnings));
  results.warn(run_warnings(results));
  if (measuring_.starts_cold) results.warn(cold_start_warnings(results.trace));
  return results;
}

Results Evaluator::replay(std::span<const Run> runs, const Query& query, uint64_t warmup_reads) {
  Results results{.runs = std::vector<RunResult>(runs.size())};
  const ReplayOptions options = replay_options(query, warmup_reads);
  if (query.sample_rate < 1) first_pass();
  MethodChooser chooser(query, first_pass_ ? &*first_pass_ : nullptr, options.recorded != nullptr);
  std::vector<Choice> choices;
  std::set<size_t> waiting;
  for (const Run& run : runs) {
    waiting.insert(choices.size());
    choices.push_back(chooser.choose(run));
  }
  uint64_t most_caches =
      measuring_.runs_per_pass.value_or(query.runs_per_pass.value_or(UINT64_MAX));

  for (size_t number = 0; number == 0 || !waiting.empty(); ++number) {
    const auto passes = split_into_passes(waiting, choices, most_caches);
    const std::vector<size_t>& members = passes.front();
    const std::unique_ptr<Pass> pass = passes_.start(query.limit);
    MemoryGuard memory(memory_for_a_pass());
    Methods methods(options, pass->catalog(), chooser, memory);
    for (const size_t run : members) methods.add(choices[run]);
    std::vector<BatchSink> sinks = methods.sinks();
    if (number == 0 && query.watcher) sinks.push_back(query.watcher);
    const bool finds_range = !warm_range_ && !query.limit && !is_edited_;
    if (finds_range) sinks.push_back(sink_into(warm_range_.emplace(options, head())));

    const TraceSummary trace = pass->feed(sinks, measuring_.threads,
                                          within_pass(progress_, number, number + passes.size()),
                                          methods.prefers_plain_reads());
    if (number == 0) results.trace = trace;
    if (finds_range) warm_range_.value().finish(trace);
    require_same_trace(first_pass_ && !query.limit ? first_pass_->trace : results.trace, trace);
    uint64_t caches_held = 0;
    for (size_t i = 0; i < members.size(); ++i) {
      const size_t run = members[i];
      if (std::optional<RunResult> result = methods.result(i, trace)) {
        if (!is_edited_) use_exact_totals(*result, runs[run], trace, options);
        // The server answered from a cache that was not empty.
        if (measuring_.starts_cold) result->observed.reset();
        results.runs[run] = std::move(*result);
        waiting.erase(run);
        caches_held += static_cast<uint64_t>(choices[run].holds_a_cache());
      } else {
        choices[run] = {Method::replay, runs[run]};
      }
    }
    if (memory.was_exceeded()) most_caches = std::max<uint64_t>(caches_held, 1);
  }
  for (size_t i = 0; i < runs.size() && warm_range_ && !query.limit; ++i) {
    if (!runs[i].is_bound()) results.runs[i].warm = warm_range(runs[i], results.runs[i]);
  }
  if (warm_range_) results.live_signs = warm_range_->live_signs();
  results.warn(chooser.warnings());
  return results;
}

}  // namespace bcsim
