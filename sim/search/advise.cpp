#include "sim/search/advise.hpp"

#include <algorithm>

namespace bcsim {
namespace {

using Kind = Proposal::Kind;

// A change must save this share of the storage reads, and more memory must save more.
constexpr double least_saving = 0.03;
constexpr double least_saving_for_memory = 0.15;
// And this share of all reads, and this many: a server that hardly misses has nothing to gain.
constexpr double least_share_of_reads = 0.001;
constexpr double least_reads_saved = 50;
constexpr size_t most_changes = 5;

struct Tried {
  Proposal proposal;
  double saved;  // storage reads in the first part
};

class Adviser {
 public:
  Adviser(Search& search, const Run& today, const Advice& measured)
      : search_(search),
        today_(today),
        memory_today_(measured.deployment),
        trace_(search, today, measured.result),
        start_(search.explorer().try_run(today, trace_.first_part())) {}

  const SplitTrace& trace() const { return trace_; }

  // Each alone on the first part; of those on one topic, the best.
  std::vector<Tried> worth_a_look(const std::vector<Proposal>& proposals) {
    std::vector<Run> runs;
    runs.reserve(proposals.size());
    for (const Proposal& proposal : proposals) runs.push_back(*with({proposal}));
    const auto results = search_.explorer().try_runs(runs, trace_.first_part());
    std::vector<Tried> kept;
    for (size_t i = 0; i < proposals.size(); ++i) {
      if (!results[i]) continue;
      const Tried tried{proposals[i], start_.storage_reads() - results[i]->storage_reads() -
                                          unsure_reads({proposals[i]})};
      // More memory has its higher bar only on the whole trace, as it is slow to fill.
      if (!is_worth(tried.saved, start_.storage_reads(), trace_.part, least_saving)) continue;
      const auto rival = std::ranges::find_if(
          kept, [&](const Tried& other) { return other.proposal.topic == tried.proposal.topic; });
      if (rival == kept.end()) {
        kept.push_back(tried);
      } else if (tried.saved > 1.1 * rival->saved) {
        *rival = tried;
      }
    }
    std::ranges::stable_sort(
        kept, {}, [](const Tried& tried) { return std::pair(tried.proposal.kind, -tried.saved); });
    return kept;
  }

  // A remedy is left out if the changes before it leave it less than half of its saving.
  std::vector<Proposal> choose(const std::vector<Tried>& candidates) {
    std::vector<Proposal> chosen;
    std::vector<Proposal> costly;
    double reads_left = start_.storage_reads();
    for (const auto& [proposal, saved] : candidates) {
      if (proposal.kind == Kind::more_memory) costly.push_back(proposal);
      if (proposal.kind == Kind::more_memory || chosen.size() == most_changes) continue;
      chosen.push_back(proposal);
      const Expected<Run> run = with(chosen);
      const auto result =
          run ? search_.explorer().try_runs({&*run, 1}, trace_.first_part()).front() : std::nullopt;
      const double reads = result ? result->storage_reads() + unsure_reads(chosen) : reads_left;
      if (proposal.kind == Kind::remedy &&
          (reads_left - reads) / reads_left < saved / start_.storage_reads() / 2) {
        chosen.pop_back();
      } else {
        reads_left = reads;
      }
    }
    chosen.insert(chosen.end(), costly.begin(), costly.end());
    return chosen;
  }

  // Replays each set of proposals exactly, and keeps those whose saving holds on the rest.
  std::vector<Change> confirm(const std::vector<std::vector<Proposal>>& sets) {
    std::vector<Run> runs;
    runs.reserve(sets.size());
    for (const std::vector<Proposal>& proposals : sets) runs.push_back(*with(proposals));
    const std::vector<RunResult> wholes = search_.measure(runs);
    const auto parts = search_.explorer().try_runs(runs, trace_.first_part_exactly());
    const StorageReads& before = trace_.whole.storage.value().all;
    const double rest_before = before.reads - trace_.part.storage_reads();
    std::vector<Change> changes;
    for (size_t i = 0; i < sets.size(); ++i) {
      const StorageReads& after = wholes[i].storage.value().all;
      const double saved = before.reads - after.reads - unsure_reads(sets[i]);
      double rest_saved = rest_before - (after.reads - parts[i].value().storage_reads());
      rest_saved -=
          std::min(unsure_reads(sets[i]),
                   std::max(0.0, trace_.whole.for_whole_server(trace_.whole.reads.cold_misses -
                                                               trace_.part.reads.cold_misses)));
      const double bar =
          sets[i].front().kind == Kind::more_memory ? least_saving_for_memory : least_saving;
      const double share = ratio(saved, before.reads);
      const double of_bytes = 1 - ratio(after.bytes, before.bytes);
      const double of_rest = ratio(rest_saved, rest_before);
      if (!is_worth(saved, before.reads, trace_.whole, bar) || of_rest < least_saving ||
          of_bytes < -share)
        continue;
      const Advice advice = search_.describe(runs[i], wholes[i]);
      changes.push_back({sets[i], runs[i], advice, share, of_bytes, of_rest,
                         needs_memory(runs[i], advice.deployment)});
    }
    return changes;
  }

  Expected<Run> with(const std::vector<Proposal>& proposals) const {
    RunSpec spec = today_;
    for (const Proposal& proposal : proposals) proposal.apply(spec);
    return resolve(spec, today_.conditions);
  }

  // Whether most of the misses, and enough to matter, may be due to the trace's start: those of
  // today's cache, or those that a running cache of twice the size would have.
  bool start_hides_the_answer() const {
    const ReadFigures& whole = trace_.whole.reads;
    const ReadFigures& part = trace_.part.reads;
    RunSpec doubled = today_;
    doubled.capacity *= 2;
    const Expected<Run> larger = resolve(doubled, today_.conditions);
    const Warm warm = search_.study().evaluator.warm_range(larger ? *larger : today_, trace_.whole);
    return 2 * warm.misses.low < static_cast<double>(whole.misses()) &&
           ratio(whole.misses() - part.misses(), whole.reads - part.reads) > 0.005;
  }

  std::optional<RunResult> half_as_large() {
    RunSpec spec = today_;
    spec.capacity /= 2;
    const Expected<Run> run = resolve(spec, today_.conditions);
    if (!run) return std::nullopt;
    RunResult result = search_.measure({&*run, 1}, {Query::Figures::totals}).front();
    const auto is_as_good = [](double small, double large) {
      return small > large - least_share_of_reads;
    };
    const Range& half = result.warm.value().hit_ratio;
    const Range& full = trace_.whole.warm.value().hit_ratio;
    if (is_as_good(half.low, full.low) && is_as_good(half.high, full.high)) return result;
    return std::nullopt;
  }

 private:
  static bool is_worth(double saved, double storage_reads, const RunResult& of,
                       double least_share) {
    return saved >= std::max({least_share * storage_reads,
                              least_share_of_reads * of.for_whole_server(of.reads.reads),
                              of.for_whole_server(1) * least_reads_saved});
  }

  // The storage reads that these proposals may save only because the replay starts empty.
  double unsure_reads(const std::vector<Proposal>& proposals) const {
    if (std::ranges::none_of(proposals, &Proposal::fills_an_empty_cache)) return 0;
    const RunResult& whole = trace_.whole;
    return whole.for_whole_server(1) *
           (static_cast<double>(whole.reads.misses()) - whole.warm.value().misses.low);
  }

  bool needs_memory(const Run& run, const Deployment& deployment) const {
    if (run.capacity + run.l1_capacity > today_.capacity + today_.l1_capacity) return true;
    return search_.study().grid.start().site.heap && deployment.server && memory_today_.server &&
           deployment.xmx > memory_today_.xmx;
  }

  Search& search_;
  const Run& today_;
  const Deployment& memory_today_;
  const SplitTrace trace_;
  const RunResult start_;  // today's cache, tried as the proposals are
};

}  // namespace

Counsel advise(Search& search, const Run& today, const Recorded& recorded) {
  Counsel counsel{.trace = search.trace(),
                  .today = today,
                  .today_measured = search.describe(today, search.measure({&today, 1}).front())};
  search.note_today(counsel.today_measured.result, search.study().grid.is_the_servers_own());
  counsel.warnings = search.warnings();
  // The changes would mend the shrunk cache's faults, which the real one does not have.
  if (!counsel.today_measured.result.warm.value().sample_flaw.empty()) {
    counsel.verdict = Counsel::Verdict::capture_all;
    return counsel;
  }

  Adviser adviser(search, today, counsel.today_measured);
  std::vector<std::vector<Proposal>> finalists;
  for (const Proposal& proposal : adviser.choose(
           adviser.worth_a_look(proposals_for(search, today, recorded, adviser.trace()))))
    finalists.push_back({proposal});
  std::vector<Change>& changes = counsel.changes = adviser.confirm(finalists);
  std::ranges::stable_sort(changes, {}, [](const Change& change) {
    return std::pair(change.needs_memory, -change.reads_saved);
  });

  std::vector<Proposal> free;
  for (const Change& change : changes) {
    if (!change.needs_memory) free.push_back(change.proposals.front());
  }
  if (free.size() > 1 && adviser.with(free) && search.deploy(*adviser.with(free))) {
    for (Change& all : adviser.confirm({free})) {
      if (all.reads_saved > changes.front().reads_saved) counsel.together = std::move(all);
    }
  }
  counsel.verdict = !changes.empty()                   ? Counsel::Verdict::change
                    : adviser.start_hides_the_answer() ? Counsel::Verdict::capture_longer
                                                       : Counsel::Verdict::nothing;
  if (counsel.verdict == Counsel::Verdict::nothing) counsel.smaller = adviser.half_as_large();
  return counsel;
}

}  // namespace bcsim
