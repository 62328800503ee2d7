#include "sim/output/advice.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "common/text.hpp"
#include "sim/output/json_fields.hpp"
#include "sim/output/text_table.hpp"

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
  std::vector<std::string> words = rerun.words;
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
  if (run.about().releases && run.release != Release()) add("--hbase", run.release.name());
  if (!server || advice.as_built) add("--policy", advice.result.policy);
  if (!server || server->layout == Server::Layout::external)
    add("--size", fmt::format("{}B", run.capacity));
  if (!server && run.l1_capacity > 0) add("--l1-size", fmt::format("{}B", run.l1_capacity));
  for (const Settings::Resolved& resolved : advice.result.settings) {
    const std::string_view key = resolved.setting.key;
    if (run.overrides.contains(key) && (!server || key.starts_with("bcsim.")))
      add("--set", fmt::format("{}={}", key, resolved.text));
  }
  for (std::string& word : words) word = shell_word(word);
  return "bcsim run " + join(words, " ");
}

}  // namespace

Json advice_json(const Advice& advice, const Rerun& rerun) {
  const RunResult& run = advice.result;
  const Deployment& deployment = advice.deployment;
  Json json = identity_json(run);
  json.update(fields({{"reads", run.reads.reads},
                      {"hits", run.reads.hits},
                      {"hit_ratio", run.reads.hit_ratio()},
                      {"storage_reads_per_second", or_null(run.storage_reads_per_second())}}));
  if (deployment.server) {
    for (const auto& [key, value] : deployment.properties) json["properties"][key] = value;
    json["remove"] = deployment.remove;
    json["hbase_site"] = site_xml(deployment.properties);
    json["heap_bytes"] = deployment.server->jvm.heap;
    json["direct_memory_bytes"] = or_null(deployment.server->jvm.direct_memory);
  }
  if (advice.as_built) {
    json["as_built"] = fields({{"policy", advice.as_built->policy},
                               {"l1_bytes", advice.as_built->l1_bytes},
                               {"hit_ratio", advice.as_built->reads.hit_ratio()}});
  }
  json["command"] = rerun_command(advice, rerun);
  return json;
}

std::string advice_text(const Advice& advice, const Rerun& rerun) {
  const Deployment& deployment = advice.deployment;
  const std::string figure = format_percent(advice.result.reads.hit_ratio());
  std::string text =
      fmt::format("\nRecommended: {}, with a hit ratio of {}\n", advice.result.name(), figure);
  if (!deployment.server)
    text += wrapped(deployment.server.refusal() + ", so there is nothing to configure.", 2);
  if (advice.as_built) {
    text += wrapped(fmt::format("HBase runs {} only as a second tier. These properties build {}, "
                                "with {} more on the heap, and that reaches {}.",
                                advice.result.policy, advice.as_built->policy,
                                format_bytes(static_cast<double>(advice.as_built->l1_bytes)),
                                format_percent(advice.as_built->reads.hit_ratio())),
                    2);
  }
  if (deployment.server) {
    text += fmt::format("\nIn hbase-site.xml, for HBase {}:\n{}", deployment.run.release.name(),
                        site_xml(deployment.properties));
    for (const std::string& key : deployment.remove)
      text += fmt::format("Delete {} from your file.\n", key);
    const std::optional<uint64_t>& direct = deployment.server->jvm.direct_memory;
    text += fmt::format("\nHeap and direct memory, for HBASE_REGIONSERVER_OPTS:\n  -Xmx{}{}\n",
                        jvm_size(deployment.server->jvm.heap),
                        direct ? " -XX:MaxDirectMemorySize=" + jvm_size(*direct) : "");
  }
  return text + fmt::format("\nTo replay it and get {} again:\n  {}\n", figure,
                            rerun_command(advice, rerun));
}

}  // namespace bcsim
