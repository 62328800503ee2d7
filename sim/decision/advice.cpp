#include "sim/decision/advice.hpp"

#include <algorithm>
#include <cmath>

#include "common/text.hpp"
#include "sim/decision/clock.hpp"
#include "sim/decision/restart.hpp"
#include "sim/decision/servers.hpp"
#include "sim/search/plan.hpp"

namespace bcsim::decision {
namespace {

using search::Change;
using trials::Outcome;
using Verdict = search::Advice::Verdict;

Sentences agreement_of(const Outcome& today, Verdict verdict) {
  const std::optional<bool> agrees = search::agrees_with_observed(today);
  if (!agrees) return {note("The trace has no answers of the real cache to check that against.")};
  const double observed = today.observed_hits / today.observed_reads;
  const std::string opening = fmt::format(
      "The server{} observed {}", today.servers.size() > 1 ? "s" : "", format_percent(observed));
  std::vector<std::string> others;
  for (const auto& server : today.servers) {
    if (search::agrees_with_observed(*server) == false) others.push_back(server->server);
  }
  const std::string disagrees =
      others.empty()
          ? opening + ", so the simulation disagrees"
          : fmt::format("{}, but the simulation disagrees on {}", opening, few_of(others));
  if (verdict == Verdict::disagrees)
    return {{disagrees + ". Mend the cause that the warning names.", Severity::stop}};
  if (!*agrees)
    return {
        caution("{}. It may have had another cache than the one that you described.", disagrees)};
  if (!others.empty()) return {caution("{}, so the figures are less sure there.", disagrees)};
  const bool is_near = std::abs(observed - today.hit_ratio()) <= threshold::agreement;
  Sentences sentences = {
      note("{}, {}.", opening,
           is_near ? "so the simulation agrees" : "which is within a point of that range")};
  if (const auto in_jmx = jmx_hit_ratio(today); in_jmx && today.hbase_hits > 0 && is_near)
    sentences.push_back(
        note("JMX shows about {} for these reads, as HBase counts some lookups twice.", *in_jmx));
  return sentences;
}

// Gives sentences for each group that a change reaches, and names the group if there are others.
template <class Write>
Sentences for_each_group(const Change& change, const Advised& advised, Write&& write) {
  std::vector<GroupSentences> all;
  for (size_t place = 0; place < change.groups.size(); ++place) {
    const auto& [config, replays] = advised.groups[place];
    if (const auto& own = change.groups[place])
      all.push_back({label_of(replays), write(*own, replays.final_outcome(config))});
  }
  return joined(all, change.groups.size());
}

Sentences why_repair(const search::Recommendation& change, const Outcome& today) {
  const MemoryAccount memory = search::memory_of({change.today, today}).value();
  return {
      caution("When the cache is full, its index takes {} of a heap of {}. HBase does not check "
              "that, and can run out of memory.",
              safe_bytes(memory.index), safe_bytes(memory.xmx))};
}

Sentences gains_of(const Change& change, const Outcome& today) {
  const search::Saving& saving = change.saving;
  const std::optional<double> rate = today.per_second(today.storage_reads * saving.reads);
  const std::string reads =
      saving.reads < threshold::least_saving && change.saves_only_bytes
          ? "It leaves the storage reads about as they are"
          : fmt::format("It saves {} of the storage reads{}", whole_percent(saving.reads),
                        rate ? fmt::format(", or {:.1f} a second", *rate) : "");
  Sentences sentences = {note("{}. Bytes read {} by {}.", reads, saving.bytes < 0 ? "rise" : "fall",
                              whole_percent(saving.bytes))};
  if (saving.time && whole_percent(*saving.time) != whole_percent(saving.reads)) {
    sentences.push_back(
        note("At the speed that the capture measured, the wait for storage {} by {}.",
             *saving.time < 0 ? "rises" : "falls", whole_percent(*saving.time)));
  }
  if (today.has_mostly_uncached_misses()) {
    sentences.push_back(note("The hit ratio of the reads that cache goes from {} to {}.",
                             format_percent(today.caching_hit_ratio()),
                             format_percent(change.outcome.caching_hit_ratio())));
  }
  append(sentences, servers_remark(today, change.outcome));
  return sentences;
}

Sentences change_costs(const Change& change, const Advised& advised) {
  const bool is_cluster = advised.cluster.members.size() > 1;
  Sentences sentences =
      for_each_group(change, advised, [&](const search::Recommendation& own, const Outcome&) {
        if (!change.needs_memory || extra_memory(own) == 0) return Sentences();
        return Sentences{note("It takes {} more{}, for {}.", safe_bytes(extra_memory(own)),
                              is_cluster ? " on each server" : "", cache_name(own.config))};
      });
  if (!change.is_repair)
    sentences.push_back(losers_sentence(advised.advice.today.value(), change.outcome));
  append(sentences, worse_hours(advised.advice.today.value(), change.outcome));
  append(sentences, restart_sentences(change.restart, approval_of(change, advised).apply.cooling));
  append(sentences, notes_on(change, advised));
  return sentences;
}

Sentences certainty_of(const search::Saving& saving, const trials::Cluster& cluster) {
  Sentences sentences;
  if (const std::optional<std::string> range = range_text(saving.range)) {
    sentences.push_back(note(
        "Expect a saving {}. It is a range because the trace cannot show what the changed cache "
        "would have held at the start.",
        *range));
  }
  const std::string share = whole_percent(1 - threshold::searched_share);
  sentences.push_back(note("On {} kept back as a check, it {} {}.",
                           std::ranges::any_of(cluster.members, &trials::Member::has_a_night)
                               ? share + " of the trace, spread over its hours, which was"
                               : "the last " + share + " of the trace, which was",
                           std::round(100 * saving.held_out) < 0 ? "adds" : "saves",
                           whole_percent(saving.held_out)));
  return sentences;
}

Section change_section(std::string title, const Change& change, const Advised& advised) {
  Section section{std::move(title)};
  if (change.is_repair) {
    section.paragraphs = {{"Why", for_each_group(change, advised, why_repair)}};
  } else {
    section.paragraphs = {{gains_label, gains_of(change, advised.advice.today.value())},
                          {certainty_label, certainty_of(change.saving, advised.cluster)}};
  }
  section.paragraphs.push_back({costs_label, change_costs(change, advised)});
  for (Paragraph& paragraph : procedure_paragraphs(approval_of(change, advised)))
    section.paragraphs.push_back(std::move(paragraph));
  return section;
}

Section unproven_section(const Advised& advised) {
  Sentences sentences;
  for (const search::Unproven& change : advised.advice.unproven) {
    sentences.push_back(note(
        "{}{}: it saves {}{}. To settle that, capture for {}.", change.title,
        change.needs_memory ? " (needs more memory)" : "", range_text(change.saving.range).value(),
        change.saving.least_bytes < threshold::least_saving_of_bytes
            ? ""
            : fmt::format(" of the storage reads, and at least {} of their bytes",
                          whole_percent(change.saving.least_bytes)),
        longer_capture_text(change.times_longer, advised.groups.front().replays)));
  }
  return {"Not proven, but the saving may be large", {{certainty_label, sentences}}};
}

Section together_section(const Advised& advised) {
  const search::Advice& advice = advised.advice;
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
  Section section = change_section(listed(numbers) + " together", sum, advised);
  for (Paragraph& paragraph : section.paragraphs) paragraph.is_detail = paragraph.is_numbered;
  return section;
}

void add_changes(Decision& decision, const Advised& advised) {
  const search::Advice& advice = advised.advice;
  const auto free_changes = std::ranges::count(advice.changes, false, &Change::needs_memory);
  ptrdiff_t free_so_far = 0;
  size_t number = 0;
  for (const Change& change : advice.changes) {
    const std::string title = fmt::format("{}. {}{}", ++number, change.titles.front(),
                                          change.needs_memory ? " (needs more memory)" : "");
    decision.sections.push_back(change_section(title, change, advised));
    if (!change.needs_memory && ++free_so_far == free_changes && free_changes > 1)
      decision.sections.push_back(together_section(advised));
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
  const search::Saving& saving = first.saving;
  return note(
      "{}, for {}{}", first.titles.front(),
      first.saves_only_bytes
          ? whole_percent(saving.least_bytes) + " fewer bytes from storage"
          : range_text(saving.range).value_or(whole_percent(saving.reads)) + " fewer storage reads",
      others == 0
          ? ""
          : fmt::format("; {} other change{} would help too", others, others == 1 ? "" : "s"));
}

// The headline, and the reason for a verdict that has no changes.
std::pair<Sentence, Sentences> verdict_of(const Advised& advised) {
  const search::Advice& advice = advised.advice;
  switch (advice.verdict) {
    case Verdict::change:
      return {headline_of_changes(advice.changes, advice.today.value()), {}};
    case Verdict::capture_longer:
      return {
          note("Capture for longer before changing anything"),
          {note(
              "Many misses here are first reads, which a running server or a larger cache may have "
              "hit, so this trace cannot tell what would help. Capture for at least {}.",
              longer_capture_text(advice.times_longer, advised.groups.front().replays))}};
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

uint64_t extra_memory(const search::Recommendation& change) {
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

gate::Approval approval_of(const Change& change, const Advised& advised) {
  std::vector<GroupApproval> approvals;
  for (size_t place = 0; place < change.groups.size(); ++place) {
    if (const auto& own = change.groups[place])
      approvals.push_back({label_of(advised.groups[place].replays), own->approval});
  }
  return joined(approvals, change.groups.size());
}

Sentences notes_on(const Change& change, const Advised& advised) {
  Sentences notes =
      for_each_group(change, advised, [](const search::Recommendation& own, const Outcome& today) {
        return memory_remarks(own, &today);
      });
  for (const std::string& cost : change.costs) notes.push_back({cost});
  return notes;
}

Decision word_advice(const Advised& advised) {
  const auto& [advice, cluster, groups] = advised;
  Decision decision = begin_decision(cluster);
  const auto [headline, why] = verdict_of(advised);
  decision.headline = headline;
  if (!advice.today) {
    for (const auto& [config, replays] : groups) {
      const trials::Outcomes today = replays.run({&config, 1}, search::final_trial);
      if (!today.front()) warn(decision, today.front().refusal());
    }
    decision.sections.push_back({"Today: " + cache_name(groups.front().config), {{"Why", why}}});
    return decision;
  }
  for (const auto& [config, replays] : groups) {
    warn_of(decision, config, replays, true);
    warn_of_heap(decision, config, replays);
  }
  Sentences certainty = agreement_of(*advice.today, advice.verdict);
  if (!advice.changes.empty()) append(certainty, one_server_remark(groups.front().replays));
  Section& summary = decision.sections.emplace_back(today_section(groups, *advice.today));
  summary.paragraphs.insert(summary.paragraphs.begin() + 1, {certainty_label, certainty});
  summary.paragraphs.push_back({"Why", why});
  if (cluster.has_names()) {
    decision.sections.push_back(servers_table("Each server today", nullptr, *advice.today));
    add_cluster_remarks(decision, cluster, *advice.today);
  }
  add_changes(decision, advised);
  if (!advice.unproven.empty()) decision.sections.push_back(unproven_section(advised));
  add_rejected(decision, advice.rejected);
  return decision;
}

}  // namespace bcsim::decision
