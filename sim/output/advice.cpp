#include "sim/output/advice.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "common/text.hpp"
#include "sim/output/json_fields.hpp"
#include "sim/output/run_labels.hpp"
#include "sim/output/text_table.hpp"
#include "sim/server/site_keys.hpp"

namespace bcsim {
namespace {

// Exact, and as both the JVM and bcsim read it.
std::string jvm_size(uint64_t bytes) {
  if (bytes % gib == 0) return fmt::format("{}g", bytes / gib);
  return bytes % mib == 0 ? fmt::format("{}m", bytes / mib) : std::to_string(bytes);
}

std::string shell_word(const std::string& word) {
  const auto is_plain = [](char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
           std::string_view("%+,-./:=@_").find(letter) != std::string::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, is_plain)) return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

std::string rerun_command(const Advice& advice, const Rerun& rerun) {
  const Deployment& deployment = advice.deployment;
  const RunSpec& run = deployment.run;
  std::vector<std::string> words = rerun.words_after(advice.result);
  const auto add = [&](const char* flag, const std::string& value) {
    words.insert(words.end(), {flag, value});
  };
  const Expected<Server>& server = deployment.server;
  if (server) {
    add("--hbase-site", rerun.site_path);
    add("--heap", jvm_size(server->jvm.heap));
    if (server->layout == Server::Layout::slab)
      add("--direct-memory", jvm_size(server->jvm.direct_memory.value()));
  }
  if (run.about().releases && run.release != rerun.unnamed_release)
    add("--hbase", run.release.name());
  if (!server || advice.as_built) add("--policy", advice.result.policy);
  if (!server || server->layout == Server::Layout::external)
    add("--size", fmt::format("{}B", run.capacity));
  if (!server && run.l1_capacity > 0) add("--l1-size", fmt::format("{}B", run.l1_capacity));
  for (const Settings::Resolved& resolved : advice.result.settings) {
    const std::string_view key = resolved.setting.key;
    if (run.overrides.contains(key) && (!server || key.starts_with("bcsim.") || is_what_if(key)))
      add("--set", fmt::format("{}={}", key, resolved.text));
  }
  return "bcsim run " + shell_command(words);
}

Json outcome_json(const RunResult& run) {
  Json json = identity_json(run);
  json.update(fields({{"reads", run.reads.reads},
                      {"hits", run.reads.hits},
                      {"hit_ratio", run.reads.hit_ratio()},
                      {"warm_hit_ratio", warm_hit_ratio_json(run)},
                      {"hbase_hit_ratio", run.release ? Json(run.reads.hbase_hit_ratio) : Json()},
                      {"storage_reads_per_second", or_null(run.storage_reads_per_second())}}));
  return json;
}

Json memory_json(const Deployment& deployment) {
  const MemoryAccount& memory = deployment.memory.value();
  return fields({{"heap", fields({{"cache", memory.heap_cache},
                                  {"index", memory.index},
                                  {"memstore", memory.heap_memstore},
                                  {"free", memory.heap_free()}})},
                 {"direct", fields({{"cache", memory.direct_cache},
                                    {"memstore", memory.direct_memstore},
                                    {"buffers", memory.direct_buffers}})},
                 {"total", deployment.total_memory()}});
}

std::string memory_text(const MemoryAccount& memory) {
  TextTable table({"", "block cache", "BucketCache's index", "MemStore", "buffers", "free"});
  const auto cell = [](uint64_t bytes) {
    return bytes == 0 ? "" : format_bytes(round_up_for_print(static_cast<double>(bytes)));
  };
  table.add({"heap", cell(memory.heap_cache), cell(memory.index), cell(memory.heap_memstore), "",
             cell(memory.heap_free())});
  if (memory.direct() > 0)
    table.add({"direct", cell(memory.direct_cache), "", cell(memory.direct_memstore),
               cell(memory.direct_buffers), ""});
  return table.text();
}

std::vector<std::string> advice_notes(const Advice& advice) {
  std::vector<std::string> notes;
  const RunResult& run = advice.result;
  const Deployment& deployment = advice.deployment;
  if (advice.as_built) {
    notes.push_back(
        fmt::format("HBase runs {} only as a second tier. These properties build {}, "
                    "with {} more on the heap, and that reaches {}.",
                    run.policy, advice.as_built->policy,
                    format_bytes(static_cast<double>(advice.as_built->l1_bytes)),
                    format_percent(advice.as_built->reads.hit_ratio())));
  }
  const ReadFigures& built = advice.as_built ? advice.as_built->reads : run.reads;
  if (deployment.server && std::abs(built.hbase_hit_ratio - built.hit_ratio()) >= 0.0005) {
    notes.push_back(
        fmt::format("The server's own figure, in JMX and on its web page, will be {}, as HBase "
                    "counts some lookups twice.",
                    format_percent(built.hbase_hit_ratio)));
  }
  if (deployment.server && deployment.server->first.key == site_key::cache_share &&
      deployment.xmx == deployment.server->jvm.heap) {
    notes.emplace_back(
        "The cache on the heap is a share of the heap that the JVM reports. That is -Xmx under G1, "
        "and up to a ninth less under other collectors.");
  }
  return notes;
}

std::string tables_text(const RunResult& before, const RunResult& after) {
  const std::vector<TableChange> changes = compare_tables(before, after);
  if (changes.size() < 2) return "";
  TextTable table({"table", "reads", "before", "after"});
  for (const TableChange& change : changes)
    table.add({printable(change.name, 40), format_count(change.reads),
               format_percent(change.before), format_percent(change.after)});
  return "\nHit ratio by table\n" + table.text();
}

}  // namespace

std::vector<std::string> Rerun::words_after(const RunResult& run) const {
  std::vector<std::string> settled = words;
  const auto warmup = std::ranges::find(settled, "--warmup");
  if (warmup != settled.end() && lower_case(trim(warmup[1])) == "auto")
    warmup[1] = std::to_string(run.warmup_reads);
  return settled;
}

Json capture_json(double reads, const TraceSummary& trace) {
  const double seconds = reads * ratio(trace.duration, trace.reads) / second;
  return fields({{"reads", std::ceil(reads)}, {"seconds", seconds > 0 ? Json(seconds) : Json()}});
}

std::string safe_size_text(const RunResult& run) {
  RunResult sizes;
  sizes.capacity_bytes = std::llround(round_up_for_print(static_cast<double>(run.capacity_bytes)));
  sizes.l1_bytes = std::llround(round_up_for_print(static_cast<double>(run.l1_bytes)));
  return sizes.size_text();
}

std::string jvm_options(const Deployment& deployment) {
  const std::optional<uint64_t>& direct = deployment.server->jvm.direct_memory;
  return "-Xmx" + jvm_size(deployment.xmx) +
         (direct ? " -XX:MaxDirectMemorySize=" + jvm_size(*direct) : "");
}

std::string shell_command(std::vector<std::string> words) {
  for (std::string& word : words) word = shell_word(word);
  return join(words, " ");
}

Json today_json(const RunResult& run, const Rerun& rerun) {
  Json json = outcome_json(run);
  json.update(fields({{"heap_bytes", or_null(rerun.site.xmx ? rerun.site.xmx : rerun.site.heap)},
                      {"direct_memory_bytes", or_null(rerun.site.direct_memory)}}));
  return json;
}

std::string today_text(const RunResult& run) {
  const std::string warm = warm_cell(run);
  return wrapped(
      fmt::format("Today: {}, with a hit ratio of {}{}", run.name(),
                  format_percent(run.reads.hit_ratio()),
                  warm.empty() ? "" : fmt::format(" ({} if it was already running)", warm)),
      0);
}

Json json_of(const Target& target) {
  Json json = Json::object();
  if (target.hit_ratio) json["hit_ratio"] = *target.hit_ratio;
  if (target.storage_rate) json["storage_reads_per_second"] = *target.storage_rate;
  if (!target.tables.empty()) json["tables"] = target.tables;
  return json;
}

Json advice_json(const Advice& advice, const RunResult* before, const Rerun& rerun) {
  const Deployment& deployment = advice.deployment;
  Json json = outcome_json(advice.result);
  if (deployment.server) {
    for (const auto& [key, value] : deployment.properties) json["properties"][key] = value;
    json["remove"] = deployment.remove;
    json["hbase_site"] = site_xml(deployment.properties);
    json["heap_bytes"] = deployment.xmx;
    json["direct_memory_bytes"] = or_null(deployment.server->jvm.direct_memory);
    json["jvm_options"] = jvm_options(deployment);
    json["memory"] = memory_json(deployment);
  } else {
    json["no_properties_because"] = deployment.server.refusal();
  }
  json["notes"] = advice_notes(advice);
  Json& tables = json["tables"] = Json::array();
  for (const TableChange& table :
       compare_tables(before != nullptr ? *before : advice.result, advice.result)) {
    tables.push_back(fields({{"name", table.name},
                             {"reads", table.reads},
                             {"hit_ratio_before", before != nullptr ? Json(table.before) : Json()},
                             {"hit_ratio_after", table.after}}));
  }
  if (advice.as_built) {
    json["as_built"] = fields({{"policy", advice.as_built->policy},
                               {"l1_bytes", advice.as_built->l1_bytes},
                               {"hit_ratio", advice.as_built->reads.hit_ratio()}});
  }
  json["command"] = rerun_command(advice, rerun);
  return json;
}

std::string advice_text(const Advice& advice, const RunResult* before, const Rerun& rerun) {
  const Deployment& deployment = advice.deployment;
  const RunResult& run = advice.result;
  const std::string figure = format_percent(run.reads.hit_ratio());
  std::string text = fmt::format("\nRecommended: {} at {}, with a hit ratio of {}\n", run.policy,
                                 safe_size_text(run), figure);
  if (const std::string warm = warm_cell(run); !warm.empty())
    text += fmt::format("  A server that was already running would have got {}.\n", warm);
  if (!deployment.server)
    text += wrapped(deployment.server.refusal() + ", so there is nothing to configure.", 2);
  for (const std::string& note : advice_notes(advice)) text += wrapped(note, 2);
  if (before != nullptr) text += tables_text(*before, run);
  if (deployment.server) {
    text += fmt::format("\nIn hbase-site.xml, for HBase {}:\n{}", deployment.run.release.name(),
                        site_xml(deployment.properties));
    for (const std::string& key : deployment.remove)
      text += fmt::format("Delete {} from your file.\n", key);
    text += fmt::format("\nHeap and direct memory, for HBASE_REGIONSERVER_OPTS:\n  {}\n{}",
                        jvm_options(deployment), memory_text(deployment.memory.value()));
  }
  return text + fmt::format("\nTo replay it and get {} again:\n  {}\n", figure,
                            rerun_command(advice, rerun));
}

}  // namespace bcsim
