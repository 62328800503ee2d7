#include "sim/decision/verification.hpp"

#include <algorithm>

#include "common/text.hpp"
#include "sim/decision/phrases.hpp"
#include "sim/decision/promise.hpp"
#include "sim/decision/servers.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::decision {
namespace {

using trials::Outcome;
using verify::Compared;
using verify::Verification;

// A rise of thousands of percent is easier to read as two counts.
std::string effect_text(const Verification& found) {
  const search::Saving& saving = found.saving;
  if (saving.range.low < -1) {
    const double reads = found.with_new.storage_reads;
    // A share counts no storage reads as one.
    const double fewest =
        std::min(found.with_old.storage_reads, reads / (1 - saving.range.low) - 1);
    const std::string least = count_text(std::max(0.0, fewest));
    const std::string replayed = count_text(found.with_old.storage_reads);
    return fmt::format("storage reads go from {}{} to {}", replayed,
                       least == replayed ? "" : ", or as few as " + least + ",", count_text(reads));
  }
  const bool saves = saving.reads >= 0;
  const Range range = saves ? saving.range : Range{-saving.range.high, -saving.range.low};
  std::string reads = fmt::format("it {} {} {}storage reads", saves ? "saves" : "makes",
                                  range_text(range).value_or(whole_percent(saving.reads)),
                                  saves ? "of the " : "more ");
  if (std::abs(saving.bytes - saving.reads) < threshold::least_saving_of_bytes) return reads;
  return fmt::format("{}, and the bytes read {} by {}", reads, saving.bytes < 0 ? "rise" : "fall",
                     whole_percent(saving.bytes));
}

Sentence headline_of(const Verification& found) {
  const char* const load = found.compared == Compared::earlier_load ? "on the earlier load, " : "";
  switch (found.verdict) {
    case verify::Verdict::better:
      return note("The change is for the better: {}{}", load, effect_text(found));
    case verify::Verdict::worse:
      return {fmt::format("The change is for the worse: {}{}. Undo it", load, effect_text(found)),
              Severity::stop};
    case verify::Verdict::same:
      return undo_for(found) ? note("The change makes no difference that matters {}",
                                    *load != 0 ? "on the earlier load" : "on this load")
                             : note("Nothing has changed between the set-ups");
    case verify::Verdict::unknown:
      break;
  }
  return caution("These captures cannot tell whether the change has helped");
}

Sentences differences_of(const Verification& found) {
  std::vector<GroupSentences> groups;
  for (const verify::GroupChange& change : found.changes) {
    groups.push_back({label_of(change.servers->own)});
    for (const std::string& difference : change.differences)
      groups.back().sentences.push_back(note("Now {}.", difference));
  }
  Sentences sentences = joined(groups, groups.size());
  for (const std::string& difference : found.unreplayed) {
    sentences.push_back(
        caution("Now {}. That changes the reads themselves, so no replay can undo it, "
                "and no figure here covers it.",
                difference));
  }
  if (sentences.empty())
    sentences.push_back(
        note("A set-up does not show all: compression, encoding and most settings of the clients "
             "are not in it."));
  return sentences;
}

std::string count_and_rate(const Outcome& outcome) {
  const double reads = observed_storage_reads(outcome);
  const std::optional<double> rate = outcome.per_second(reads);
  return count_text(reads) + (rate ? fmt::format(" ({:.1f} a second)", *rate) : "");
}

Sentences method_of(const Verification& found) {
  Sentences sentences;
  if (found.compared == Compared::earlier_load) {
    sentences.push_back(caution(
        "The later load cannot be replayed with the old set-up: {}. So this compares the "
        "earlier load under both set-ups instead, and holds only if the load is still like that.",
        found.why_not_later_load));
  }
  if (found.compared == Compared::counters) {
    sentences.push_back(caution("So this compares only the servers' own counts."));
  } else {
    sentences.push_back(note(
        "A replay of the {} load makes {} storage reads with the old set-up, and {} with the new.",
        found.compared == Compared::later_load ? "later" : "earlier",
        count_text(found.with_old.storage_reads), count_text(found.with_new.storage_reads)));
  }
  sentences.push_back(
      note("The captures themselves had {} before, and {} after. Those also differ by any change "
           "of load{}.",
           count_and_rate(found.earlier), count_and_rate(found.later),
           found.compared == Compared::earlier_load ? ", and by the reads that are no longer seen"
                                                    : ""));
  return sentences;
}

Sentences certainty_of(const Verified& verified) {
  const Verification& found = verified.found;
  Sentences sentences;
  for (const std::string& doubt : found.doubts)
    sentences.push_back({as_sentence(doubt), Severity::caution});
  if (found.compared == Compared::counters) return sentences;
  if (found.verdict == verify::Verdict::unknown)
    sentences.push_back(note("As far as a replay shows, {}.", effect_text(found)));
  if (verify::verdict_on(found.with_old, found.with_new) == verify::Verdict::unknown) {
    const trials::Cluster& replayed =
        found.compared == Compared::later_load ? verified.after : verified.before;
    const double times =
        std::max(search::times_longer(found.with_old), search::times_longer(found.with_new));
    sentences.push_back(
        note("No capture shows what the other cache would have held before it began. To narrow "
             "that, capture for {}.",
             longer_capture_text(times, replayed.groups.front())));
  }
  std::vector<std::string> worse;
  for (const Comparison& server : server_comparisons(verified)) {
    if (server.verdict == verify::Verdict::worse) worse.push_back(server.name);
  }
  if (!worse.empty() && found.verdict != verify::Verdict::worse)
    sentences.push_back(caution(
        "It is for the worse on {}. The undo of a site key can be taken there alone; that of an "
        "alter reaches every server.",
        few_of(worse)));
  return sentences;
}

Sentences blind_spots_of(const Verification& found) {
  const verify::BlindSpots& spots = found.blind_spots;
  Sentences sentences;
  if (spots.is_reversed)
    sentences.push_back(caution("The captures of --after are older than those of --before."));
  // Where no names match at all, the servers are only compared as a whole.
  if (spots.only_after.size() < found.later.servers.size()) {
    if (!spots.only_before.empty())
      sentences.push_back(caution("No later capture is of {}, so nothing is checked there.",
                                  few_of(spots.only_before)));
    if (!spots.only_after.empty())
      sentences.push_back(caution("No earlier capture is of {}.", few_of(spots.only_after)));
  }
  if (!spots.renamed.empty())
    sentences.push_back(note("The names differ, so this pairs {}.", few_of(spots.renamed)));
  if (!undo_for(found) || found.compared != Compared::later_load) return sentences;
  if (!spots.still_filling.empty()) {
    sentences.push_back(caution(
        "The cache of {} was still filling, as after a restart. That hides what a full cache "
        "gains or loses, so capture again once it is full.",
        few_of(spots.still_filling)));
  }
  if (!spots.quiet_tables.empty()) {
    sentences.push_back(caution(
        "The later captures have hardly a read of {}, unlike the earlier. This does not cover "
        "those reads.",
        few_of(spots.quiet_tables)));
  }
  for (const verify::GroupChange& change : found.changes) {
    if (!change.risk) continue;
    const Sentence risk = caution("The new set-up has a risk: {}.", *change.risk);
    if (std::ranges::count(sentences, risk) == 0) sentences.push_back(risk);
  }
  return sentences;
}

std::string saving_cell(const Comparison& one) {
  if (!one.share_saved()) return "";
  const double share = one.share_saved().value();
  const Range range = one.saving ? one.saving->range : Range{share, share};
  if (one.with_old < 1 && share < 0) return "more";
  if (range.low < -1) return fmt::format("{:.1f} times as many", 1 - share);
  return range_text(range).value_or(fmt::format("{:.1f}%", 100 * share));
}

std::vector<std::string> cells_of(const Comparison& one) {
  const auto count = [](const std::optional<double>& reads) {
    return reads ? count_text(*reads) : "";
  };
  return {one.name, count(one.with_old), count(one.with_new), saving_cell(one)};
}

Section servers_section(const std::vector<Comparison>& servers) {
  Section section{.title = "Storage reads by server",
                  .table = {{"server", "old set-up", "new set-up", "saved", "verdict",
                             "counted before", "counted after"}},
                  .is_detail = servers.size() > threshold::most_listed_servers};
  const auto counted = [](const Outcome* own) {
    return own != nullptr ? count_text(observed_storage_reads(*own)) : "";
  };
  for (const Comparison& server : servers) {
    std::vector<std::string>& row = section.table.emplace_back(cells_of(server));
    row.insert(row.end(), {std::string(verify::verdict_names[static_cast<size_t>(server.verdict)]),
                           counted(server.earlier), counted(server.later)});
  }
  return section;
}

Section tables_section(std::vector<Comparison> tables) {
  Section section{.title = "Storage reads by table",
                  .table = {{"table", "old set-up", "new set-up", "saved"}}};
  if (tables.size() > threshold::most_listed_tables) {
    section.title += fmt::format(", for the {} that change most", threshold::most_listed_tables);
    tables.resize(threshold::most_listed_tables);
  }
  for (const Comparison& table : tables) section.table.push_back(cells_of(table));
  return section;
}

Section undo_section(const Verification& found, const gate::Procedure& undo) {
  Sentences risks;
  for (const verify::GroupChange& change : found.changes) {
    if (change.undo_keeps_release && risks.empty())
      risks.push_back(
          note("This keeps the new release, which does no harm with the old settings."));
    if (!change.risk_of_undo || change.differences.empty()) continue;
    const Sentence risk =
        caution("The old set-up has a risk of its own: {}.", *change.risk_of_undo);
    if (std::ranges::count(risks, risk) == 0) risks.push_back(risk);
  }
  return {"To undo it",
          {{"Risks", risks}, {"Steps", steps_of(undo), true}},
          {},
          found.verdict != verify::Verdict::worse};
}

}  // namespace

double observed_storage_reads(const Outcome& outcome) {
  if (outcome.observed_reads < outcome.reads) return outcome.storage_reads;
  return outcome.observed_reads - outcome.observed_hits + outcome.prefetch_reads;
}

std::optional<gate::Procedure> undo_for(const Verification& found) {
  std::vector<GroupApproval> groups;
  for (const verify::GroupChange& change : found.changes) {
    if (!change.differences.empty())
      groups.push_back({label_of(change.servers->own), {change.undo}});
  }
  if (groups.empty()) return std::nullopt;
  return joined(groups, found.changes.size()).apply;
}

std::vector<Comparison> server_comparisons(const Verified& verified) {
  const auto& [found, promise, before, after] = verified;
  const auto named = [](const Outcome& sum, const trials::Member* member) -> const Outcome* {
    const auto server = std::ranges::find_if(sum.servers, [&](const auto& one) {
      return member != nullptr && one->server == member->name();
    });
    return server == sum.servers.end() ? nullptr : server->get();
  };
  std::vector<Comparison> servers;
  for (const trials::Member& member : after.members) {
    const trials::Member* const twin = verify::namesake(member, after, before);
    Comparison& server = servers.emplace_back(Comparison{.name = member.name(),
                                                         .earlier = named(found.earlier, twin),
                                                         .later = named(found.later, &member)});
    const trials::Member* const replayed = found.compared == Compared::later_load ? &member : twin;
    const Outcome* const with_old = named(found.with_old, replayed);
    const Outcome* const with_new = named(found.with_new, replayed);
    if (with_old == nullptr || with_new == nullptr) continue;
    server.with_old = with_old->storage_reads;
    server.with_new = with_new->storage_reads;
    server.saving = search::Saving::between(*with_old, *with_new);
    server.verdict = verify::trusted(verify::verdict_on(*with_old, *with_new), found);
  }
  return servers;
}

std::vector<Comparison> table_comparisons(const Verification& found) {
  std::vector<Comparison> tables;
  for (const auto& [name, table] : found.with_old.tables) {
    const auto now = found.with_new.tables.find(name);
    const double reads = now == found.with_new.tables.end() ? 0 : now->second.storage_reads;
    if (table.reads > 0 || table.storage_reads > 0 || reads > 0)
      tables.push_back({name, table.storage_reads, reads});
  }
  std::ranges::stable_sort(tables, std::greater(), [](const Comparison& table) {
    return std::abs(table.with_old.value() - table.with_new.value());
  });
  return tables;
}

Decision word_verification(const Verified& verified) {
  const auto& [found, promise, before, after] = verified;
  Decision decision = begin_decision(after);
  for (const std::string& warning : begin_decision(before).warnings)
    warn(decision, "before: " + warning);
  warn_of_servers(decision, found.later, true);
  decision.trace = describe_servers(before, "Before: ") + describe_servers(after, "After: ");
  decision.headline = headline_of(found);
  Sentences certainty = certainty_of(verified);
  append(certainty, blind_spots_of(found));
  append(certainty, left_out_remark(before));
  append(certainty, left_out_remark(after));
  if (after.trace().paths == before.trace().paths)
    certainty.push_back(caution("--before and --after name the same captures."));
  decision.sections = {{"What was compared",
                        {{"What changed", differences_of(found)},
                         {"The figures", method_of(found)},
                         {certainty_label, certainty}}}};
  if (promise) decision.sections.push_back(promise_section(*promise, found, after.members.size()));
  if (after.members.size() > 1)
    decision.sections.push_back(servers_section(server_comparisons(verified)));
  if (const auto tables = table_comparisons(found); tables.size() > 1 && undo_for(found))
    decision.sections.push_back(tables_section(tables));
  if (const auto undo = undo_for(found)) decision.sections.push_back(undo_section(found, *undo));
  return decision;
}

}  // namespace bcsim::decision
