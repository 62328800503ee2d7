#include "sim/search/advise.hpp"

#include <algorithm>
#include <cmath>

#include "common/text.hpp"
#include "sim/search/descent.hpp"
#include "sim/server/sizing.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::search {
namespace {

using levers::Candidate;
using Kind = Candidate::Kind;

// A candidate with its values settled, or several that are made together.
struct Entry {
  std::vector<const Candidate*> members;
  ServerConfig config;
  double saved = 0;  // storage reads in the first part

  const Candidate& first() const { return *members.front(); }
};

using Confirmed = std::vector<std::pair<Entry, Change>>;

class Adviser {
 public:
  Adviser(Search& search, std::vector<Rejection>& rejected)
      : search_(search),
        rejected_(rejected),
        quick_{Trial::Part::first, search.least_sample(search.today())},
        part_(*search.try_one(search.today(), final_first_part)),
        start_(quick_.sample < 1 ? *search.try_one(search.today(), quick_) : part_) {}

  // Those that the gate admits, with a value found for each knob.
  std::vector<Entry> admit(const levers::Candidates& candidates) {
    std::vector<Entry> entries;
    for (const Candidate& candidate : candidates) {
      const auto config = Expected<ServerConfig>::from([&] {
        if (!candidate.knobs.empty()) return tuned(candidate);
        const gate::Objection objection =
            search_.gate().objection(search_.change_to(*candidate.config));
        if (objection) throw InputError(*objection);
        return *candidate.config;
      });
      if (config) {
        entries.push_back({{&candidate}, *config});
      } else {
        rejected_.push_back({candidate.title, config.refusal()});
      }
    }
    return entries;
  }

  // Tries each alone on the first part, and keeps the best of each topic.
  std::vector<Entry> shortlist(std::vector<Entry> entries) {
    const std::vector<Expected<Outcome>> outcomes = search_.try_all(configs_of(entries), quick_);
    std::vector<Entry> kept;
    for (size_t i = 0; i < entries.size(); ++i) {
      Entry& entry = entries[i];
      if (outcomes[i])
        entry.saved = start_.storage_reads - outcomes[i]->storage_reads - unsure_reads(entry);
      // More memory has its higher bar only on the whole trace, as it is slow to fill.
      std::optional<std::string> why_not = outcomes[i].refusal();
      if (outcomes[i]) why_not = too_little(entry, entry.saved, start_, threshold::least_saving);
      if (!why_not) why_not = too_many_bytes(entry.saved, start_, *outcomes[i]);
      const auto rival = std::ranges::find_if(
          kept, [&](const Entry& other) { return other.first().topic == entry.first().topic; });
      if (why_not) {
        reject(entry, *why_not);
      } else if (rival == kept.end()) {
        kept.push_back(entry);
      } else {
        if (entry.saved > threshold::clearly_better * rival->saved) std::swap(entry, *rival);
        reject(entry, fmt::format("\"{}\" does as well or better", rival->first().title));
      }
    }
    std::ranges::stable_sort(
        kept, {}, [](const Entry& entry) { return std::pair(entry.first().kind, -entry.saved); });
    return kept;
  }

  // A change that fails its exact replay must not have kept another out, so the choice is made
  // again without it.
  Confirmed settle(std::vector<Entry> shortlisted) {
    while (true) {
      std::vector<Rejection> left_out;
      const std::vector<Entry> chosen = choose(shortlisted, left_out);
      Confirmed confirmed = confirm(chosen);
      const auto has_failed = [&](const Entry& entry) {
        const auto is_it = [&](const Entry& other) { return other.members == entry.members; };
        return std::ranges::any_of(chosen, is_it) &&
               std::ranges::none_of(confirmed, is_it, &Confirmed::value_type::first);
      };
      if (std::erase_if(shortlisted, has_failed) > 0 && !left_out.empty()) continue;
      rejected_.insert(rejected_.end(), left_out.begin(), left_out.end());
      return confirmed;
    }
  }

  // Keeps those that pass the gate, and whose saving holds on the rest of the trace.
  Confirmed confirm(std::vector<Entry> entries) {
    const std::vector<Expected<Recommendation>> found = search_.recommend_all(configs_of(entries));
    for (size_t i = 0; i < entries.size(); ++i) {
      if (found[i]) entries[i].config = found[i]->config;
    }
    const std::vector<Expected<Outcome>> parts =
        search_.try_all(configs_of(entries), final_first_part);
    Confirmed confirmed;
    for (size_t i = 0; i < entries.size(); ++i) {
      const auto change =
          Expected<Change>::from([&] { return judged(entries[i], *found[i], *parts[i]); });
      if (change) {
        confirmed.emplace_back(entries[i], *change);
      } else {
        reject(entries[i], change.refusal());
      }
    }
    return confirmed;
  }

  // Nothing if the two cannot both be made.
  std::optional<Entry> added(Entry sum, const Entry& entry) const {
    const ConfigChange change = search_.change_to(entry.config);
    if (change.overlaps(search_.change_to(sum.config))) return std::nullopt;
    sum.config = change.applied_to(sum.config);
    sum.members.push_back(&entry.first());
    if (search_.gate().objection(search_.change_to(sum.config))) return std::nullopt;
    return sum;
  }

  // A change may mend a part of the cache that an earlier one has removed. It then only adds risk.
  bool gains_on(const Entry& sum, const Entry& more) {
    const auto outcomes = search_.try_all(std::array{sum.config, more.config}, quick_);
    if (!outcomes[0] || !outcomes[1]) return false;
    const double saved = outcomes[0]->storage_reads - outcomes[1]->storage_reads;
    return saved > 0 && saved >= threshold::least_saving * outcomes[0]->avoidable_reads();
  }

  // Whether most of the misses, and enough to matter, may be due to the trace's start, for a
  // running cache of today's size or twice that.
  bool start_hides_the_answer() {
    const double later_misses = whole_.avoidable_reads() - part_.avoidable_reads();
    if (ratio(later_misses, whole_.caching_reads - part_.caching_reads) <=
        threshold::misses_worth_a_capture)
      return false;
    const Expected<ServerConfig> doubled = resized(2);
    const Expected<Outcome> larger = doubled ? search_.try_one(*doubled, final_trial) : whole_;
    const Outcome& outcome = larger ? *larger : whole_;
    return 2 * (outcome.misses - outcome.warm_misses.low) > whole_.avoidable_reads();
  }

  std::optional<uint64_t> half_if_enough() {
    const auto half =
        Expected<Recommendation>::from([&] { return *search_.recommend(*resized(0.5)); });
    if (!half) return std::nullopt;
    const Range small = half->outcome.warm_hit_ratio;
    const Range large = whole_.warm_hit_ratio;
    if (std::max(large.low - small.low, large.high - small.high) >= threshold::least_share_of_reads)
      return std::nullopt;
    return shape_of(half->config).capacity;
  }

  void reject(const Entry& entry, std::string reason) {
    std::vector<std::string> titles;
    titles.reserve(entry.members.size());
    for (const Candidate* member : entry.members) titles.push_back(member->title);
    rejected_.push_back({join(titles, "; "), std::move(reason)});
  }

 private:
  static std::vector<ServerConfig> configs_of(const std::vector<Entry>& entries) {
    std::vector<ServerConfig> configs;
    configs.reserve(entries.size());
    for (const Entry& entry : entries) configs.push_back(entry.config);
    return configs;
  }

  // A general change is left out if those before it take away most of its saving.
  std::vector<Entry> choose(const std::vector<Entry>& shortlisted,
                            std::vector<Rejection>& left_out) {
    std::vector<Entry> chosen;
    Entry sum{{}, search_.today()};
    double reads_left = start_.storage_reads;
    size_t free_changes = 0;
    for (const Entry& entry : shortlisted) {
      const Candidate& candidate = entry.first();
      if (needs_memory(candidate, entry.config)) {
        chosen.push_back(entry);
        continue;
      }
      if (free_changes == threshold::most_changes) {
        left_out.push_back(
            {candidate.title, fmt::format("only {} changes are listed", threshold::most_changes)});
        continue;
      }
      const std::optional<Entry> more = added(sum, entry);
      if (const auto outcome =
              more ? search_.try_one(more->config, quick_) : Expected<Outcome>::refused("")) {
        const double reads = outcome->storage_reads + unsure_reads(*more);
        const double alone = entry.saved / start_.storage_reads;
        if (candidate.kind == Kind::general &&
            ratio(reads_left - reads, reads_left) < threshold::saving_left_by_fixes * alone) {
          left_out.push_back(
              {candidate.title, "most of its saving is gone once the other changes are made"});
          continue;
        }
        sum = *more;
        reads_left = reads;
      }
      chosen.push_back(entry);
      ++free_changes;
    }
    return chosen;
  }

  Expected<ServerConfig> resized(double factor) const {
    CacheShape shape = shape_of(search_.today());
    shape.capacity = static_cast<uint64_t>(factor * static_cast<double>(shape.capacity));
    return with_cache(search_.today(), shape);
  }

  ServerConfig tuned(const Candidate& candidate) {
    Target floors;
    for (const auto& [name, table] : start_.tables) {
      if (can_judge(table, start_))
        floors.tables[name] = table.hit_ratio() - threshold::most_table_loss;
    }
    Descent descent(search_, search_.today(), floors);
    descent.run({&candidate, 1}, usual_tuning_replays / 3);
    if (const auto why = descent.why_unmoved(candidate)) throw InputError(*why);
    ServerConfig config = descent.choice();
    if (config == search_.today()) fail("its gain would not survive a small growth of the blocks");
    return config;
  }

  static std::optional<std::string> too_little(const Entry& entry, double saved,
                                               const Outcome& before, double bar) {
    if (entry.first().kind == Kind::repair) return std::nullopt;
    if (saved <= 0) return saved < 0 ? "it adds storage reads" : "it saves no storage reads";
    const double share = ratio(saved, before.avoidable_reads());
    if (saved < bar * before.avoidable_reads()) {
      return fmt::format(
          "it saves {:.1f}% of the storage reads that a cache could save, and {:.0f}% is needed",
          std::floor(1000 * share) / 10, 100 * bar);
    }
    if (saved < std::max(threshold::least_share_of_reads * before.caching_reads,
                         threshold::least_reads_saved * before.read_weight))
      return fmt::format("it saves only {} storage reads", format_count(std::llround(saved)));
    return std::nullopt;
  }

  // The bytes that are read may rise by no larger a share than the reads fall.
  static std::optional<std::string> too_many_bytes(double saved, const Outcome& before,
                                                   const Outcome& after) {
    const double rise = ratio(after.storage_bytes - before.storage_bytes, before.storage_bytes);
    if (saved <= 0 || rise <= ratio(saved, before.storage_reads)) return std::nullopt;
    return fmt::format("it would read {:.0f}% more bytes from storage", 100 * rise);
  }

  // Throws InputError with the reason if the change is not worth making.
  Change judged(const Entry& entry, const Recommendation& found, const Outcome& part) const {
    const Outcome& after = found.outcome;
    const double unsure = unsure_reads(entry);
    const double saved = whole_.storage_reads - after.storage_reads - unsure;
    const double rest = whole_.storage_reads - part_.storage_reads;
    const double rest_saved = rest - (after.storage_reads - part.storage_reads) -
                              std::clamp(whole_.cold_misses - part_.cold_misses, 0.0, unsure);
    Change change{found};
    for (const Candidate* member : entry.members) {
      change.titles.push_back(member->title);
      for (const std::string& cost : member->costs) {
        if (std::ranges::count(change.costs, cost) == 0) change.costs.push_back(cost);
      }
    }
    change.saving = {ratio(saved, whole_.storage_reads), ratio(saved, whole_.avoidable_reads()),
                     ratio(whole_.storage_bytes - after.storage_bytes, whole_.storage_bytes),
                     ratio(rest_saved, rest)};
    change.needs_memory = needs_memory(entry.first(), found.config);
    change.is_repair = entry.first().kind == Kind::repair;
    if (change.is_repair) return change;

    const double bar =
        change.needs_memory ? threshold::least_saving_for_memory : threshold::least_saving;
    if (const auto why = too_little(entry, saved, whole_, bar)) throw InputError(*why);
    if (rest_saved <= 0 ||
        rest_saved < threshold::least_saving * (whole_.avoidable_reads() - part_.avoidable_reads()))
      fail(
          "its saving does not hold on the last part of the trace, which was kept back to check "
          "it");
    if (const auto why = too_many_bytes(saved, whole_, after)) throw InputError(*why);
    return change;
  }

  // The storage reads that a change may save only because the replay starts empty.
  double unsure_reads(const Entry& entry) const {
    if (std::ranges::none_of(entry.members, &Candidate::fills_an_empty_cache)) return 0;
    return std::max(0.0, whole_.misses - whole_.warm_misses.low);
  }

  // Memory that moves from the heap to the direct memory is more memory, as the heap stays.
  bool needs_memory(const Candidate& candidate, const ServerConfig& config) const {
    const Jvm& today = search_.today().jvm;
    return candidate.kind == Kind::more_memory ||
           (!today.heap_is_assumed && config.jvm.xmx > today.xmx) ||
           (today.direct_memory && config.jvm.direct_memory > today.direct_memory);
  }

  Search& search_;
  std::vector<Rejection>& rejected_;
  const Trial quick_;
  const Outcome& whole_ = *search_.outcome_today();
  const Outcome part_;
  const Outcome start_;  // today's cache, tried as the candidates are
};

std::optional<Change> together(Adviser& adviser, const Confirmed& confirmed) {
  std::optional<Entry> sum;
  double best_alone = 0;
  for (const auto& [entry, change] : confirmed) {
    if (change.needs_memory) continue;
    best_alone = std::max(best_alone, change.saving.reads);
    const std::optional<Entry> more = sum ? adviser.added(*sum, entry) : entry;
    if (more && (!sum || adviser.gains_on(*sum, *more))) sum = more;
  }
  if (!sum || sum->members.size() < 2) return std::nullopt;
  for (const auto& [entry, change] : adviser.confirm({*sum})) {
    if (change.saving.reads > best_alone && !change.needs_memory) return change;
    adviser.reject(entry, change.needs_memory ? "together they need a larger heap"
                                              : "together they save no more than the best alone");
  }
  return std::nullopt;
}

}  // namespace

std::optional<bool> agrees_with_observed(const Outcome& outcome) {
  if (outcome.observed_reads == 0) return std::nullopt;
  const double observed = outcome.observed_hits / outcome.observed_reads;
  const Range range = outcome.warm_hit_ratio;
  return observed >= range.low - threshold::agreement &&
         observed <= range.high + threshold::agreement;
}

Advice advise(Search& search, const levers::Candidates& candidates, bool is_captured_cache) {
  const Expected<Outcome>& today = search.outcome_today();
  // The changes would mend the shrunk cache's faults, which the real one does not have.
  if (!today || !today->sample_flaw.empty()) return {Advice::Verdict::capture_all};

  Advice advice;
  Adviser adviser(search, advice.rejected);
  Confirmed confirmed = adviser.settle(adviser.shortlist(adviser.admit(candidates)));
  if (is_captured_cache && agrees_with_observed(*today) == false) {
    for (const auto& [entry, change] : confirmed)
      adviser.reject(entry, "the simulation disagrees with the server, so its saving is not sure");
    advice.verdict = Advice::Verdict::disagrees;
    return advice;
  }
  std::ranges::stable_sort(confirmed, {}, [](const auto& one) {
    return std::tuple(!one.second.is_repair, one.second.needs_memory, -one.second.saving.reads);
  });
  for (const auto& [entry, change] : confirmed) advice.changes.push_back(change);
  advice.together = together(adviser, confirmed);
  advice.verdict = !advice.changes.empty()            ? Advice::Verdict::change
                   : adviser.start_hides_the_answer() ? Advice::Verdict::capture_longer
                                                      : Advice::Verdict::nothing;
  if (advice.verdict == Advice::Verdict::nothing) advice.enough_bytes = adviser.half_if_enough();
  return advice;
}

}  // namespace bcsim::search
