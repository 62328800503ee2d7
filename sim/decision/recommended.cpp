#include "sim/decision/recommended.hpp"

#include <algorithm>
#include <cmath>

#include "sim/decision/clock.hpp"
#include "sim/decision/commands.hpp"
#include "sim/decision/fields.hpp"
#include "sim/decision/phrases.hpp"
#include "sim/decision/restart.hpp"
#include "sim/decision/servers.hpp"
#include "sim/decision/servers_json.hpp"
#include "sim/output/json_fields.hpp"
#include "sim/output/run_labels.hpp"
#include "sim/search/plan.hpp"
#include "sim/server/site_keys.hpp"

namespace bcsim::decision {
namespace {

Json memory_json(const MemoryAccount& memory) {
  return fields({{"heap", fields({{"cache", memory.heap_cache},
                                  {"index", memory.index},
                                  {"memstore", memory.heap_memstore},
                                  {"free", memory.heap_free()}})},
                 {"direct", fields({{"cache", memory.direct_cache},
                                    {"memstore", memory.direct_memstore},
                                    {"buffers", memory.direct_buffers}})},
                 {"total", memory.total()}});
}

Section memory_section(const MemoryAccount& memory) {
  const auto cell = [](uint64_t bytes) { return bytes == 0 ? "" : safe_bytes(bytes); };
  Section section{
      .title = "Memory of each RegionServer",
      .table = {{"", "block cache", "BucketCache's index", "MemStore", "buffers", "free"},
                {"heap", cell(memory.heap_cache), cell(memory.index), cell(memory.heap_memstore),
                 "", cell(memory.heap_free())}}};
  if (memory.direct() > 0)
    section.table.push_back({"direct", cell(memory.direct_cache), "", cell(memory.direct_memstore),
                             cell(memory.direct_buffers), ""});
  return section;
}

Sentence gain_over(const trials::Outcome& before, const trials::Outcome& after) {
  const double rise = -trials::share_saved(before.storage_reads, after.storage_reads);
  if (rise > 1) {
    return caution("Storage reads rise from {} today to {}.", count_text(before.storage_reads),
                   count_text(after.storage_reads));
  }
  if (whole_percent(rise) == "0%") return note("It has about as many storage reads as today.");
  const Range saving = search::Saving::between(before, after).range;
  const auto range = range_text(rise < 0 ? saving : Range{-saving.high, -saving.low});
  return note("It has {} {} storage reads than today{}.", whole_percent(rise),
              rise < 0 ? "fewer" : "more", range ? ", or " + *range + " on a running server" : "");
}

// Bytes are worth a sentence only where they do not follow the reads.
std::optional<Sentence> bytes_beside(const trials::Outcome& before, const trials::Outcome& after) {
  const search::Saving saving = search::Saving::between(before, after);
  if (std::abs(saving.bytes - saving.reads) < threshold::least_saving_of_bytes) return std::nullopt;
  const std::string amount = whole_percent(saving.bytes);
  return saving.bytes < 0 ? caution("Bytes read from storage rise by {}.", amount)
                          : note("Bytes read from storage fall by {}.", amount);
}

}  // namespace

Recommended::Recommended(const search::Recommendation& found, const search::Measured* before,
                         std::string site_path, trials::Replays& replays)
    : found_(found), before_(before), site_path_(std::move(site_path)), replays_(replays) {
  if (!side_.is_hbases() || side_.server->policy == side_.run->policy) return;
  ServerConfig both = found.config;
  both.stated.reset();
  as_built_ = {both, replays.final_outcome(both)};
}

Sentences Recommended::remarks() const {
  Sentences sentences;
  if (!side_.is_hbases()) return sentences;
  if (as_built_) {
    sentences.push_back(note(
        "HBase runs {} only as a second tier. These properties build {}, with {} more on the "
        "heap, and that reaches {}.",
        side_.run->about().name, side_.server->policy->about.name,
        safe_bytes(side_.server->first.bytes), format_percent(as_built_->outcome.hit_ratio())));
  }
  if (const auto in_jmx = jmx_hit_ratio(as_built_ ? as_built_->outcome : found_.outcome)) {
    sentences.push_back(
        note("The server's own figure, in JMX and on its web page, will be {}, as HBase counts "
             "some lookups twice.",
             *in_jmx));
  }
  if (side_.server->first.key == site_key::cache_share &&
      found_.config.jvm.xmx == found_.config.jvm.heap) {
    sentences.push_back(note(
        "The cache on the heap is a share of the heap that the JVM reports. That is -Xmx under G1, "
        "and up to a ninth less under other collectors."));
  }
  return sentences;
}

std::vector<TableChange> Recommended::table_changes() const {
  const trials::Outcome& after = found_.outcome;
  const double weight = replays_.is_cluster() ? 1 : after.read_weight;
  std::vector<TableChange> changes;
  for (const auto& [name, was] : (before_ != nullptr ? before_->outcome : after).tables) {
    const auto now = after.tables.find(name);
    if (now == after.tables.end() || now->second.reads == 0 || was.reads == 0) continue;
    changes.push_back({name, static_cast<uint64_t>(std::llround(now->second.reads / weight)),
                       was.hit_ratio(), now->second.hit_ratio()});
  }
  std::ranges::stable_sort(changes, std::greater(), &TableChange::reads);
  return changes;
}

std::string Recommended::command_for(const trials::Member& member) const {
  return command_for_file(replays_.config_for(member, found_.config), site_path_, member);
}

std::optional<search::RestartCost> Recommended::restart_cost() const {
  // A server that is still to be built has no cache to lose.
  if (found_.today.known == ServerConfig::Known::nothing) return std::nullopt;
  trials::ServerTrials trials(replays_, found_.today);
  const trials::Outcomes today = replays_.run({&found_.today, 1}, search::final_trial);
  return search::restart_costs(trials, replays_.census(), {&found_},
                               today.front() ? &*today.front() : nullptr)
      .front();
}

Sentences Recommended::costs() const {
  Sentences sentences;
  if (side_.is_hbases()) {
    const std::optional<uint64_t> limit = direct_memory_option(*side_.server);
    sentences.push_back(
        note("Each RegionServer needs {} of heap{}.", safe_bytes(found_.config.jvm.xmx),
             limit ? fmt::format(" and {} of direct memory", safe_bytes(*limit)) : ""));
  }
  append(sentences, memory_remarks(found_, before_ != nullptr ? &before_->outcome : nullptr));
  if (before_ != nullptr && before_->outcome.cache != found_.outcome.cache) {
    sentences.push_back(losers_sentence(before_->outcome, found_.outcome));
    append(sentences, worse_hours(before_->outcome, found_.outcome));
  }
  if (found_.today.known != ServerConfig::Known::nothing)
    append(sentences, restart_sentences(restart_cost(), found_.approval.apply.cooling));
  return sentences;
}

Section Recommended::summary() const {
  const trials::Outcome& outcome = found_.outcome;
  Sentences gains;
  if (const std::optional<double> rate = outcome.per_second(outcome.storage_reads))
    gains.push_back(note("It leaves {:.1f} reads a second to storage.", *rate));
  if (before_ != nullptr && (before_->outcome.cache != outcome.cache ||
                             before_->outcome.storage_bytes != outcome.storage_bytes)) {
    gains.push_back(gain_over(before_->outcome, outcome));
    if (const auto bytes = bytes_beside(before_->outcome, outcome)) gains.push_back(*bytes);
    append(gains, servers_remark(before_->outcome, outcome));
  }
  Sentences certainty;
  if (const std::string warm = warm_cell(outcome.warm_hit_ratio); !warm.empty())
    certainty.push_back(note("A server that was already running would have got {}.", warm));
  append(certainty, remarks());
  certainty.push_back(note("The figures hold while the load is like that of the trace."));
  append(certainty, one_server_remark(replays_));
  return {fmt::format("Recommended: {}, with a hit ratio of {}", cache_name(found_.config),
                      format_percent(outcome.hit_ratio())),
          {{gains_label, gains}, {certainty_label, certainty}, {costs_label, costs()}}};
}

Section Recommended::tables_section() const {
  std::vector<TableChange> changes = table_changes();
  std::ranges::stable_sort(changes, std::greater(), &TableChange::reads);
  Section section{.title = "Hit ratio by table", .table = {{"table", "reads", "before", "after"}}};
  if (changes.size() > threshold::most_listed_tables) {
    section.title += fmt::format(", for the {} busiest of {}", threshold::most_listed_tables,
                                 format_count(changes.size()));
    changes.resize(threshold::most_listed_tables);
  }
  for (const auto& [name, reads, before, after] : changes)
    section.table.push_back({name, format_count(reads),
                             before_ != nullptr ? format_percent(before) : "",
                             format_percent(after)});
  return section;
}

void Recommended::finish(Decision& decision, const std::vector<search::Rejection>& rejected) const {
  warn_of(decision, found_.config, replays_, false);
  warn_of_heap(decision, found_.config, replays_);
  if (Section tables = tables_section(); tables.table.size() > 2)
    decision.sections.push_back(std::move(tables));
  if (const auto memory = search::memory_of(found_))
    decision.sections.push_back(memory_section(*memory));
  add_rejected(decision, rejected);
  Section& applying = decision.sections.emplace_back(
      Section{"How to apply it", procedure_paragraphs(found_.approval)});
  const trials::Outcome& first = *servers_of(found_.outcome).front();
  Sentence replay = note(
      "This replays it{}, and gets {} again:", first.server.empty() ? "" : " on " + first.server,
      format_percent(first.hit_ratio()));
  replay.lines = {command_for(replays_.first())};
  applying.paragraphs.push_back({"To check it", {replay}});
}

Json Recommended::json() const {
  Json json = measured_json(found_, replays_);
  Json procedure = procedure_json(found_.approval.apply);
  if (side_.is_hbases()) {
    json.update(fields({{"heap_bytes", found_.config.jvm.xmx},
                        {"direct_memory_bytes", or_null(direct_memory_option(*side_.server))},
                        {"memory", memory_json(search::memory_of(found_).value())}}));
  } else {
    for (const char* const key : {"properties", "hbase_site", "remove", "jvm_options"})
      procedure.erase(key);
    json["no_properties_because"] = why_hbase_lacks(*side_.run).value();
  }
  json.update(procedure);
  json["notes"] = texts_of(remarks());
  Json& tables = json["tables"] = Json::array();
  for (const TableChange& table : table_changes()) {
    tables.push_back(fields({{"name", table.name},
                             {"reads", table.reads},
                             {"hit_ratio_before", before_ != nullptr ? Json(table.before) : Json()},
                             {"hit_ratio_after", table.after}}));
  }
  if (as_built_) {
    json["as_built"] = fields({{"policy", side_.server->policy->about.name},
                               {"l1_bytes", side_.server->first.bytes},
                               {"hit_ratio", as_built_->outcome.hit_ratio()}});
  }
  if (before_ != nullptr) {
    json.update(saving_json(search::Saving::between(before_->outcome, found_.outcome)));
    json["worse_hours"] = worse_hours_json(before_->outcome, found_.outcome);
  }
  json["restart"] = restart_json(restart_cost());
  json["timeline"] = timeline_json(found_.outcome);
  json["command"] = replays_.is_cluster() ? Json() : Json(command_for(replays_.first()));
  if (replays_.is_cluster()) {
    Json& servers = json["servers"] =
        servers_json(before_ != nullptr ? &before_->outcome : nullptr, found_.outcome);
    for (size_t i = 0; i < servers.size(); ++i)
      servers[i]["command"] = command_for(*replays_.members()[i]);
  }
  const bool has_today = found_.today.known != ServerConfig::Known::nothing &&
                         replays_.run_of(found_.today) && !replays_.is_cluster();
  Json& undo = json["undo"] = procedure_json(found_.approval.undo);
  undo["notes"] = Json::array();
  undo["command"] = has_today ? Json(command_for_today(found_.today, replays_.first())) : Json();
  return json;
}

}  // namespace bcsim::decision
