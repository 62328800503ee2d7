#include "sim/decision/phrases.hpp"

#include <algorithm>
#include <cmath>

#include "common/text.hpp"
#include "policies/hbase/profile.hpp"
#include "sim/decision/servers.hpp"
#include "sim/evaluator/run_warnings.hpp"
#include "sim/experiment/server_warnings.hpp"
#include "sim/gate/coverage.hpp"
#include "sim/gate/faults.hpp"
#include "sim/output/run_labels.hpp"
#include "sim/search/plan.hpp"

namespace bcsim::decision {
namespace {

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

Sentences faults_of(const std::vector<Today>& groups) {
  Sentences sentences;
  for (const auto& [config, replays] : groups) {
    for (const gate::Fault* fault : gate::faults_of(gate::Side(config))) {
      if (!fault->step.empty()) continue;
      sentences.push_back(
          caution("{} has a known fault: in HBase {}, {}.",
                  groups.size() == 1 ? "This set-up" : "The set-up of " + label_of(replays),
                  config.release.name(), fault->what));
    }
  }
  return sentences;
}

Sentences idleness_of(const std::vector<Today>& groups) {
  std::set<FamilyName> idle;
  std::string example;
  for (const auto& [config, replays] : groups) {
    const gate::Side side(config);
    for (const trials::Member* member : replays.members()) {
      for (const trials::Family* family : gate::idle_families(side, member->census())) {
        idle.insert(family->name);
        if (!example.empty()) continue;
        example = (replays.is_cluster() ? "on " + member->name() + ", " : "") +
                  gate::idleness_of(*family, member->census());
      }
    }
  }
  if (idle.empty()) return {};
  return {caution(
      "This capture misses the busy hours of {}: {}. {} left alone until a capture spans a day.",
      idle.size() == 1 ? "a table" : fmt::format("{} families", idle.size()), example,
      idle.size() == 1 ? "It is" : "They are")};
}

using ServerWarnings = std::vector<std::pair<std::string, std::string>>;  // the name comes first

// A hundred servers may earn one warning with other figures, so only the first's is given.
void warn_once_for_all(Decision& decision, const ServerWarnings& warnings) {
  const auto kind_of = [](const ServerWarnings::value_type& warning) {
    std::string words = warning.second;
    std::erase_if(words,
                  [](char letter) { return letter != ' ' && (letter < 'a' || letter > 'z'); });
    return words;
  };
  std::map<std::string, std::set<std::string>> servers;
  for (const auto& warning : warnings) servers[kind_of(warning)].insert(warning.first);
  for (const auto& warning : warnings) {
    const auto& [name, text] = warning;
    const size_t alike = std::exchange(servers[kind_of(warning)], {}).size();
    if (name.empty()) {
      warn(decision, text);
    } else if (alike > 0) {
      warn(decision,
           fmt::format("{}{}: {}", name,
                       alike > 1 ? fmt::format(", and {} more like it", alike - 1) : "", text));
    }
  }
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

std::optional<std::string> jmx_hit_ratio(const trials::Outcome& outcome) {
  constexpr double printed_precision = 0.0005;
  const double shown = ratio(outcome.hbase_hits, outcome.reads);
  if (std::abs(shown - outcome.hit_ratio()) < printed_precision) return std::nullopt;
  return format_percent(shown);
}

std::optional<std::string> range_text(const Range& saving) {
  if (saving.high - saving.low < threshold::wide_saving) return std::nullopt;
  return fmt::format("between {:.0f}% and {:.0f}%", std::floor(100 * saving.low) + 0.0,
                     std::ceil(100 * saving.high) + 0.0);
}

const TraceSummary& longest_trace(const trials::Replays& replays) {
  const auto length = [](const trials::Member* member) { return member->trace().observed_time(); };
  return (*std::ranges::max_element(replays.members(), {}, length))->trace();
}

std::string longer_capture_text(double times, const trials::Replays& replays) {
  const TraceSummary& trace = longest_trace(replays);
  return capture_length(times * static_cast<double>(trace.reads), trace);
}

Section today_section(const std::vector<Today>& groups, const trials::Outcome& outcome) {
  const size_t servers = outcome.servers.size();
  std::string caches = run_of(groups.front().config)->blank_result().name();
  if (servers > 1) {
    caches = groups.size() > 1 ? fmt::format("{} servers in {} set-ups", servers, groups.size())
                               : fmt::format("{} on {} servers", caches, servers);
  }
  Sentences risks = faults_of(groups);
  append(risks, idleness_of(groups));
  // What the server observed takes the place of a range about it.
  const bool is_observed =
      outcome.observed_reads == outcome.reads &&
      std::abs(outcome.observed_hits - outcome.hits) < threshold::agreement * outcome.reads;
  const std::string warm = is_observed ? "" : warm_cell(outcome.warm_hit_ratio);
  return {fmt::format("Today: {}, with a hit ratio of {}{}", caches,
                      format_percent(outcome.hit_ratio()),
                      warm.empty() ? "" : fmt::format(" ({} if it was already running)", warm)),
          {{"The load", load_sentences(outcome)}, {"Risks", risks}}};
}

Sentences one_server_remark(const trials::Replays& replays) {
  if (replays.is_cluster() || !replays.first().trace().setup) return {};
  return {
      note("This saw one server, but a site file and an alter reach them all. If there are others, "
           "capture each, and ask with --cluster.")};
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
        note("The limit on direct memory grows from {} to {}. {}.", safe_bytes(*limit),
             safe_bytes(change.config.jvm.direct_memory.value()),
             is_real && after->xmx < change.today.jvm.xmx
                 ? fmt::format("The heap shrinks from {} to {}", safe_bytes(change.today.jvm.xmx),
                               safe_bytes(after->xmx))
                 : "The machine must have that to spare"));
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
    if (table.storage_reads > had)
      rises.push_back({name, had, table.storage_reads,
                       search::is_a_loss(had, table.storage_reads, before.read_weight)});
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

Sentences steps_of(const gate::Procedure& procedure) {
  Sentences steps;
  for (const gate::Step& step : procedure.steps)
    steps.push_back({step.text, Severity::note, step.lines});
  return steps;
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

Decision begin_decision(const trials::Cluster& cluster) {
  Decision decision{.trace = cluster.has_names() ? describe_servers(cluster, "Captures of ")
                                                 : describe_trace(cluster.trace()),
                    .warnings = cluster.trace().warnings};
  for (const auto& [name, reason] : cluster.left_out)
    warn(decision, fmt::format("{} is left out: {}", name, reason));
  ServerWarnings warnings;
  for (const trials::Member& member : cluster.members) {
    for (const std::string& text : member.trace().warnings)
      warnings.emplace_back(member.name(), text);
    for (const std::string& text : member.grid().input_warnings())
      warnings.emplace_back(member.name(), text);
    for (const std::string& text : memstore_warnings(member.trace(), member.grid().start()))
      warnings.emplace_back(member.name(), text);
    // A lone trace has had these printed beside its set-up.
    if (!cluster.has_names()) continue;
    for (const std::string& text : member.grid().start().warnings)
      warnings.emplace_back(member.name(), text);
  }
  warn_once_for_all(decision, warnings);
  return decision;
}

void warn_of(Decision& decision, const ServerConfig& config, trials::Replays& replays,
             bool is_today) {
  warn_of_servers(decision, replays.final_outcome(config), is_today);
}

void warn_of_servers(Decision& decision, const trials::Outcome& outcome, bool is_today) {
  ServerWarnings warnings;
  for (const trials::Outcome* server : servers_of(outcome)) {
    for (const std::string& text : server->warnings) warnings.emplace_back(server->server, text);
    if (!is_today) continue;
    for (const std::string& text : server->warnings_if_today)
      warnings.emplace_back(server->server, text);
  }
  warn_once_for_all(decision, warnings);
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
