#include "sim/decision/phrases.hpp"

#include <algorithm>
#include <cmath>

#include "common/text.hpp"
#include "policies/hbase/profile.hpp"
#include "sim/evaluator/run_warnings.hpp"
#include "sim/experiment/server_warnings.hpp"
#include "sim/gate/coverage.hpp"
#include "sim/gate/faults.hpp"
#include "sim/output/run_labels.hpp"
#include "sim/search/plan.hpp"

namespace bcsim::decision {
namespace {

Sentences steps_of(const gate::Procedure& procedure) {
  Sentences steps;
  for (const gate::Step& step : procedure.steps)
    steps.push_back({step.text, Severity::note, step.lines});
  return steps;
}

Sentences load_sentences(const trials::Outcome& outcome) {
  const std::optional<double> rate = outcome.per_second(outcome.storage_reads);
  Sentences sentences = {note("{} reads go to storage{}.", count_text(outcome.storage_reads),
                              rate ? fmt::format(", or {:.1f} a second", *rate) : "")};
  if (outcome.has_mostly_uncached_misses()) {
    sentences.push_back(note(
        "Most of those ({}) are compactions' or other reads that do not cache, which no size of "
        "cache saves. The reads that do cache have a hit ratio of {}.",
        whole_percent(outcome.uncached_misses / outcome.storage_reads),
        format_percent(outcome.caching_hit_ratio())));
  }
  return sentences;
}

Sentences risks_of(const ServerConfig& config, const trials::Census& census) {
  const gate::Side side(config);
  Sentences sentences;
  for (const gate::Fault* fault : gate::faults_of(side)) {
    if (fault->step.empty())
      sentences.push_back(caution("This set-up has a known fault: in HBase {}, {}.",
                                  config.release.name(), fault->what));
  }
  const std::vector<const trials::Family*> idle = gate::idle_families(side, census);
  if (!idle.empty()) {
    sentences.push_back(caution(
        "This capture misses the busy hours of {}: {}. {} left alone until a capture spans a day.",
        idle.size() == 1 ? "a table" : fmt::format("{} families", idle.size()),
        gate::idleness_of(*idle.front(), census), idle.size() == 1 ? "It is" : "They are"));
  }
  return sentences;
}

}  // namespace

void append(Sentences& sentences, const Sentences& more) {
  sentences.insert(sentences.end(), more.begin(), more.end());
}

std::string as_sentence(std::string remark) {
  remark.front() = static_cast<char>(std::toupper(static_cast<unsigned char>(remark.front())));
  return remark + ".";
}

std::string count_text(double count) {
  return format_count(static_cast<uint64_t>(std::llround(count)));
}

std::string whole_percent(double share) {
  return fmt::format("{:.0f}%", std::floor(100 * std::abs(share)));
}

std::string safe_bytes(uint64_t bytes) {
  return format_bytes(round_up_for_print(static_cast<double>(bytes)));
}

std::string safe_size(const CacheShape& shape) {
  return (shape.l1_capacity > 0 ? safe_bytes(shape.l1_capacity) + " + " : "") +
         safe_bytes(shape.capacity);
}

std::string cache_name(const ServerConfig& config) {
  const CacheShape shape = shape_of(config);
  return fmt::format("{} at {}", shape.policy->about.name, safe_size(shape));
}

Section today_section(const search::Measured& today, const trials::Census& census) {
  const std::string warm = warm_cell(today.outcome.warm_hit_ratio);
  return {fmt::format("Today: {}, with a hit ratio of {}{}",
                      run_of(today.config)->blank_result().name(),
                      format_percent(today.outcome.hit_ratio()),
                      warm.empty() ? "" : fmt::format(" ({} if it was already running)", warm)),
          {{"The load", load_sentences(today.outcome)}, {"Risks", risks_of(today.config, census)}}};
}

Sentences memory_remarks(const search::Recommendation& change, const trials::Outcome* today) {
  Sentences sentences;
  const std::optional<MemoryAccount> after = search::memory_of(change);
  if (!after) return sentences;
  const bool is_real = !change.today.jvm.heap_is_assumed;
  if (is_real && after->xmx > change.today.jvm.xmx) {
    sentences.push_back(
        note("The heap grows from {} to {}, and the MemStore's share of it grows too.",
             safe_bytes(change.today.jvm.xmx), safe_bytes(after->xmx)));
  }
  if (after->xmx > profile::largest_compressed_heap &&
      change.config.jvm.xmx > change.today.jvm.xmx &&
      change.today.jvm.xmx <= profile::largest_compressed_heap) {
    sentences.push_back(caution(
        "From 32 GiB on, the JVM's pointers are twice as wide, so every object takes more of the "
        "heap. The index is counted that way, but the MemStore will hold fewer cells for each "
        "byte."));
  }
  const std::optional<uint64_t>& limit = change.today.jvm.direct_memory;
  if (limit && change.config.jvm.direct_memory > limit) {
    sentences.push_back(
        note("The limit on direct memory grows from {} to {}. The machine must have that to spare.",
             safe_bytes(*limit), safe_bytes(change.config.jvm.direct_memory.value())));
  }
  if (today == nullptr) return sentences;
  if (const std::optional<MemoryAccount> before = search::memory_of({change.today, *today});
      before && after->index > before->index &&
      ratio(after->index - before->index, after->heap) > threshold::index_noise) {
    sentences.push_back(note("BucketCache's index grows from {} to {} of the heap.",
                             safe_bytes(before->index), safe_bytes(after->index)));
  }
  return sentences;
}

std::vector<TableRise> rising_tables(const trials::Outcome& before, const trials::Outcome& after) {
  std::vector<TableRise> rises;
  for (const auto& [name, table] : after.tables) {
    const double had = before.tables.contains(name) ? before.tables.at(name).storage_reads : 0;
    const double bar = threshold::loser_factor * had + threshold::loser_reads * before.read_weight;
    if (table.storage_reads > had)
      rises.push_back({name, had, table.storage_reads, table.storage_reads > bar});
  }
  return rises;
}

Sentence losers_sentence(const trials::Outcome& before, const trials::Outcome& after) {
  constexpr size_t most_named = 4;
  std::vector<TableRise> rises = rising_tables(before, after);
  if (rises.empty()) return note("None of this trace's tables has more storage reads.");
  std::ranges::stable_sort(rises, std::greater(), [](const TableRise& rise) {
    return std::pair(rise.is_loser, rise.after - rise.before);
  });
  std::vector<std::string> phrases;
  for (const TableRise& rise : std::span(rises).first(std::min(rises.size(), most_named)))
    phrases.push_back(fmt::format("{} (from {} to {})", rise.name, count_text(rise.before),
                                  count_text(rise.after)));
  if (rises.size() > most_named)
    phrases.push_back(format_count(rises.size() - most_named) + " more");
  return note("Storage reads rise {}for {}.", rises.front().is_loser ? "" : "a little ",
              listed(phrases));
}

std::vector<Paragraph> procedure_paragraphs(const gate::Approval& approval) {
  return {{"Steps", steps_of(approval.apply), true},
          {"To undo it", steps_of(approval.undo), true, true}};
}

void add_rejected(Decision& decision, const std::vector<search::Rejection>& rejected) {
  if (rejected.empty()) return;
  Sentences sentences;
  for (const auto& [title, reason] : rejected) sentences.push_back(note("{}: {}.", title, reason));
  decision.sections.push_back({"What was rejected", {{"And why", sentences}}, {}, true});
}

Decision begin_decision(const trials::Replays& replays) {
  Decision decision{.trace = describe_trace(replays.trace()), .warnings = replays.trace().warnings};
  for (const std::string& warning : replays.study().grid.input_warnings()) warn(decision, warning);
  return decision;
}

void warn_of(Decision& decision, const ServerConfig& config, trials::Replays& replays,
             bool is_today) {
  const Results results = replays.results_of(config);
  for (const std::string& warning : run_warnings(results)) warn(decision, warning);
  if (!is_today) return;
  const bool is_own = config == replays.configs().server();
  for (const std::string& warning : server_warnings(results, replays.study().grid.start(), is_own))
    warn(decision, warning);
}

void warn_of_heap(Decision& decision, const ServerConfig& config, const trials::Replays& replays) {
  const Jvm& given = replays.configs().server().jvm;
  if (given.heap_is_assumed || config.jvm.xmx <= given.xmx) return;
  warn(decision, fmt::format("the given heap of {} is too small for this cache; it needs {}",
                             safe_bytes(given.xmx), safe_bytes(config.jvm.xmx)));
}

void warn(Decision& decision, const std::string& warning) {
  if (std::ranges::count(decision.warnings, warning) == 0) decision.warnings.push_back(warning);
}

}  // namespace bcsim::decision
