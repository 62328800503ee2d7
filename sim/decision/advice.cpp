#include "sim/decision/advice.hpp"

#include <algorithm>

#include "common/text.hpp"
#include "sim/decision/phrases.hpp"
#include "sim/evaluator/run_warnings.hpp"
#include "sim/search/plan.hpp"

namespace bcsim::decision {
namespace {

using search::Change;
using trials::Outcome;
using Verdict = search::Advice::Verdict;

Sentence agreement_sentence(const Outcome& today, Verdict verdict) {
  const std::optional<bool> agrees = search::agrees_with_observed(today);
  if (!agrees) return note("The trace has no answers of the real cache to check that against.");
  const double observed = today.observed_hits / today.observed_reads;
  const std::string opening = "The server observed " + format_percent(observed);
  if (*agrees) {
    const bool is_near = std::abs(observed - today.hit_ratio()) <= threshold::agreement;
    return note("{}, {}.", opening,
                is_near ? "so the simulation agrees" : "which that range allows");
  }
  if (verdict == Verdict::disagrees)
    return {opening + ", so the simulation disagrees. Mend the cause that the warning names.",
            Severity::stop};
  return caution(
      "{}, so the simulation disagrees. It may have had another cache than the one that you "
      "described.",
      opening);
}

Sentences gains_of(const Change& change, const Outcome& today) {
  const search::Saving& saving = change.saving;
  if (change.is_repair) {
    const MemoryAccount memory = search::memory_of({change.today, today}).value();
    return {
        caution("When the cache is full, its index takes {} of a heap of {}. HBase does not check "
                "that, and "
                "can run out of memory.",
                safe_bytes(memory.index), safe_bytes(memory.xmx))};
  }
  const std::optional<double> rate = today.per_second(today.storage_reads * saving.reads);
  Sentences sentences = {note("It saves {} of the storage reads{}. Bytes read {} by {}.",
                              whole_percent(saving.reads),
                              rate ? fmt::format(", or {:.1f} a second", *rate) : "",
                              saving.bytes < 0 ? "rise" : "fall", whole_percent(saving.bytes))};
  if (today.has_mostly_uncached_misses()) {
    sentences.push_back(note("The hit ratio of the reads that cache goes from {} to {}.",
                             format_percent(today.caching_hit_ratio()),
                             format_percent(change.outcome.caching_hit_ratio())));
  }
  return sentences;
}

Sentences change_costs(const Change& change, const Outcome& today) {
  Sentences sentences;
  if (change.needs_memory)
    sentences.push_back(note("It takes {} more, for {}.", safe_bytes(extra_memory(change)),
                             cache_name(change.config)));
  append(sentences, memory_remarks(change, &today));
  if (!change.is_repair) sentences.push_back(losers_sentence(today, change.outcome));
  for (const std::string& cost : change.costs) sentences.push_back({cost});
  return sentences;
}

Section change_section(std::string title, const Change& change, const Outcome& today) {
  Sentences certainty;
  if (!change.is_repair) {
    certainty = {note("On the last {} of the trace, which was kept back as a check, it saves {}.",
                      whole_percent(1 - threshold::searched_share),
                      whole_percent(change.saving.held_out))};
  }
  Section section{std::move(title),
                  {{change.is_repair ? "Why" : gains_label, gains_of(change, today)},
                   {certainty_label, certainty},
                   {costs_label, change_costs(change, today)}}};
  for (Paragraph& paragraph : procedure_paragraphs(change.approval))
    section.paragraphs.push_back(std::move(paragraph));
  return section;
}

Section together_section(const search::Advice& advice, const Outcome& today) {
  if (!advice.together)
    return {
        "Together",
        {{gains_label,
          {note("The changes that need no more memory gain nothing together, so choose one.")}}}};
  std::vector<std::string> numbers;
  for (size_t i = 0; i < advice.changes.size(); ++i) {
    if (std::ranges::count(advice.together->titles, advice.changes[i].titles.front()) > 0)
      numbers.push_back(std::to_string(i + 1));
  }
  Change sum = *advice.together;
  sum.costs.clear();
  Section section = change_section(listed(numbers) + " together", sum, today);
  for (Paragraph& paragraph : section.paragraphs) paragraph.is_detail = paragraph.is_numbered;
  return section;
}

void add_changes(Decision& decision, const search::Advice& advice, const Outcome& today) {
  const auto free_changes = std::ranges::count(advice.changes, false, &Change::needs_memory);
  ptrdiff_t free_so_far = 0;
  size_t number = 0;
  for (const Change& change : advice.changes) {
    const std::string title = fmt::format("{}. {}{}", ++number, change.titles.front(),
                                          change.needs_memory ? " (needs more memory)" : "");
    decision.sections.push_back(change_section(title, change, today));
    if (!change.needs_memory && ++free_so_far == free_changes && free_changes > 1)
      decision.sections.push_back(together_section(advice, today));
  }
}

Sentence headline_of_changes(const std::vector<Change>& changes, const Outcome& today) {
  const Change& first = changes.front();
  if (search::agrees_with_observed(today) == false)
    return caution(
        "The simulation disagrees with the server, so check the cache that you described before "
        "you follow any advice");
  if (first.is_repair) return caution("{}, before anything else", first.titles.front());
  const size_t others = changes.size() - 1;
  return note(
      "{}, for {} fewer storage reads{}", first.titles.front(), whole_percent(first.saving.reads),
      others == 0
          ? ""
          : fmt::format("; {} other change{} would help too", others, others == 1 ? "" : "s"));
}

// The headline, and the reason for a verdict that has no changes.
std::pair<Sentence, Sentences> verdict_of(const Advised& advised) {
  const search::Advice& advice = advised.advice;
  switch (advice.verdict) {
    case Verdict::change:
      return {headline_of_changes(advice.changes, *advised.search.outcome_today()), {}};
    case Verdict::capture_longer:
      return {
          note("Capture for longer before changing anything"),
          {note(
              "Most misses here are first reads, which a running server or a larger cache may have "
              "hit, so this trace cannot tell what would help. Capture for at least {}.",
              capture_length(longer_capture(advised), advised.replays.trace()))}};
    case Verdict::capture_all:
      return {note("Capture all blocks before changing anything"),
              {note("This cache is too small to shrink to the sample, so this trace cannot tell "
                    "what would help.")}};
    case Verdict::disagrees:
      return {{"Change nothing yet, as the simulation disagrees with the server", Severity::stop},
              {}};
    case Verdict::nothing:
      break;
  }
  Sentences why = {note("Nothing that was tried is both safe and worth its saving.")};
  if (advice.enough_bytes) {
    why.push_back(
        note("On these reads, {} would do as well. `bcsim plan` finds the least that does.",
             safe_bytes(*advice.enough_bytes)));
  }
  return {note("Nothing worth changing"), why};
}

}  // namespace

uint64_t extra_memory(const Change& change) {
  if (!change.needs_memory) return 0;
  const auto rise = [](uint64_t from, uint64_t to) { return to - std::min(from, to); };
  const Expected<Server> was = server_of(change.today);
  const Expected<Server> now = server_of(change.config);
  if (was && now) {
    const uint64_t heap = was->jvm.heap_is_assumed ? 0 : rise(was->jvm.xmx, now->jvm.xmx);
    if (const uint64_t bytes = heap + rise(was->direct_use(), now->direct_use())) return bytes;
  }
  const CacheShape from = shape_of(change.today);
  const CacheShape to = shape_of(change.config);
  return rise(from.capacity + from.l1_capacity, to.capacity + to.l1_capacity);
}

double longer_capture(const Advised& advised) {
  return 2 * std::max(advised.search.outcome_today()->reads_to_settle,
                      static_cast<double>(advised.replays.trace().reads));
}

Decision word_advice(const Advised& advised) {
  const auto& [search, advice, replays] = advised;
  Decision decision = begin_decision(replays);
  const auto [headline, why] = verdict_of(advised);
  decision.headline = headline;
  const Expected<Outcome>& today = search.outcome_today();
  if (!today) {
    warn(decision, today.refusal());
    decision.sections.push_back({"Today: " + cache_name(search.today()), {{"Why", why}}});
    return decision;
  }
  warn_of(decision, search.today(), replays, true);
  warn_of_heap(decision, search.today(), replays);
  Section& summary =
      decision.sections.emplace_back(today_section({search.today(), *today}, search.census()));
  summary.paragraphs.insert(summary.paragraphs.begin() + 1,
                            {certainty_label, {agreement_sentence(*today, advice.verdict)}});
  summary.paragraphs.push_back({"Why", why});
  add_changes(decision, advice, *today);
  add_rejected(decision, advice.rejected);
  return decision;
}

}  // namespace bcsim::decision
