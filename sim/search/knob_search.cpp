#include "sim/search/knob_search.hpp"

#include <algorithm>

namespace bcsim {
namespace {

// Of the reads. Less is likelier noise than a reason to leave HBase's defaults.
constexpr double least_gain = 0.0005;

double largest_loss(const std::map<std::string, double>& losses) {
  double largest = 0;
  for (const auto& [table, loss] : losses) largest = std::max(largest, loss);
  return largest;
}

// A table that loses more with the settings as given need only lose no more than that.
bool has_headroom(const std::map<std::string, double>& losses,
                  std::map<std::string, double> as_given) {
  return std::ranges::all_of(losses, [&](const auto& table) {
    return table.second <= std::max(tolerated_growth_loss, as_given[table.first]);
  });
}

}  // namespace

KnobSearch::KnobSearch(Search& search, const Deployment& start, const SplitTrace& trace,
                       const Target& floors)
    : search_(search),
      trace_(trace),
      floors_(floors),
      steps_{start},
      best_(search.explorer().try_run(start.run, trace.first_part())),
      start_losses_on_part_(losses_if_blocks_grow(start.run, best_, trace.first_part())),
      start_losses_on_whole_(losses_on_whole_trace(start.run)),
      tried_{start.run.variant()} {}

KnobSearch::Losses KnobSearch::losses_on_whole_trace(const Run& run) {
  const Explorer::Trial trial = trace_.whole_trace();
  return losses_if_blocks_grow(run, search_.explorer().try_run(run, trial), trial);
}

KnobSearch::Losses KnobSearch::losses_if_blocks_grow(const Run& run, const RunResult& result,
                                                     Explorer::Trial trial) {
  trial.growth = block_headroom;
  const RunResult grown = search_.explorer().try_run(run, trial);
  Losses losses = {{"", result.reads.hit_ratio() - grown.reads.hit_ratio()}};
  for (const auto& [name, reads, before, after] : compare_tables(result, grown))
    losses[name] = before - after;
  return losses;
}

// Room for twice the index and bloom blocks, since every read needs them and tables grow. The
// second tier is there to keep blocks off the heap, so it keeps at least half of the memory.
uint64_t KnobSearch::least_first_tier() const {
  const Run& cache = steps_.front().run;
  if (!cache.about().splits_by_type) return 0;
  return std::min(rounded_up(2 * search_.index_and_bloom_bytes(), search_.grain()),
                  (cache.capacity + cache.l1_capacity) / 2);
}

std::vector<Knob> KnobSearch::knobs() const {
  return knobs_of(steps_.front().run, trace_.fitter, search_.grain(), least_first_tier());
}

void KnobSearch::make_room_for_index() {
  if (steps_.front().run.l1_capacity >= least_first_tier()) return;
  const Expected<Deployment> step =
      search_.deploy(with_first_tier(steps_.front().run, least_first_tier()));
  if (!step || outgrows_the_heap(*step)) return;
  if (const auto result =
          search_.explorer().try_runs({&step->run, 1}, trace_.first_part()).front()) {
    steps_.push_back(*step);
    tried_.insert(step->run.variant());
    best_ = *result;
  }
}

void KnobSearch::run(const std::vector<Knob>& knobs, uint64_t budget) {
  for (size_t knob = 0, settled = 0; settled < knobs.size(); knob = (knob + 1) % knobs.size())
    settled = turn(knobs[knob], budget) ? 0 : settled + 1;
}

// A heap that was given, and is enough, must stay enough.
bool KnobSearch::outgrows_the_heap(const Deployment& cache) const {
  const std::optional<uint64_t>& given = search_.study().grid.start().site.heap;
  const Expected<Server>& start = steps_.front().server;
  return start && start->jvm.heap == given && cache.server && cache.server->jvm.heap != given;
}

std::vector<Deployment> KnobSearch::candidates_of(const Knob& knob, uint64_t budget) {
  std::vector<Deployment> candidates;
  for (const RunSpec& variant : knob.variants(steps_.back().run)) {
    if (replays_ + candidates.size() == budget) break;
    const Expected<Deployment> accepted = search_.deploy(variant);
    if (!accepted || outgrows_the_heap(*accepted)) continue;
    if (tried_.insert(accepted->run.variant()).second) candidates.push_back(*accepted);
  }
  replays_ += candidates.size();
  return candidates;
}

bool KnobSearch::improves(const RunResult& result) const {
  const double nearer =
      std::min(0.0, floors_.margin(result)) - std::min(0.0, floors_.margin(best_));
  return nearer > 0 ||
         (nearer == 0 && result.reads.hit_ratio() >= best_.reads.hit_ratio() + least_gain);
}

bool KnobSearch::turn(const Knob& knob, uint64_t budget) {
  const std::vector<Deployment> candidates = candidates_of(knob, budget);
  std::vector<Run> runs;
  runs.reserve(candidates.size());
  for (const Deployment& candidate : candidates) runs.push_back(candidate.run);
  const std::vector<std::optional<RunResult>> results =
      search_.explorer().try_runs(runs, trace_.first_part());

  std::vector<size_t> better;
  for (size_t i = 0; i < results.size(); ++i) {
    if (results[i] && improves(*results[i])) better.push_back(i);
  }
  std::ranges::stable_sort(better, std::greater(), [&](size_t i) {
    return std::pair(std::min(0.0, floors_.margin(*results[i])), results[i]->reads.hits);
  });
  const auto chosen = std::ranges::find_if(better, [&](size_t i) {
    return has_headroom(losses_if_blocks_grow(runs[i], *results[i], trace_.first_part()),
                        start_losses_on_part_);
  });
  if (chosen == better.end()) return false;
  steps_.push_back(candidates[*chosen]);
  best_ = results[*chosen].value();
  return true;
}

KnobSearch::Choice KnobSearch::choice() {
  for (size_t step = steps_.size() - 1; step > 0; --step) {
    const Losses losses = losses_on_whole_trace(steps_[step].run);
    if (has_headroom(losses, start_losses_on_whole_)) return {steps_[step], largest_loss(losses)};
  }
  return {steps_.front(), loss_of_start()};
}

double KnobSearch::loss_of_start() const { return largest_loss(start_losses_on_whole_); }

}  // namespace bcsim
