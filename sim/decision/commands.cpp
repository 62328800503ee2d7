#include "sim/decision/commands.hpp"

#include <algorithm>

#include "common/text.hpp"
#include "sim/experiment/options.hpp"
#include "sim/gate/edits.hpp"
#include "sim/server/site_keys.hpp"

namespace bcsim::decision {
namespace {

using trials::Member;
using Words = std::vector<std::string>;

void add(Words& words, const char* flag, const std::string& value) {
  words.insert(words.end(), {flag, value});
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

// The trace and how to measure it come first, with an automatic warm-up as it came out.
std::string run_command(const Words& more, const Member& member) {
  Words words = words_to_replay(member.experiment());
  const auto warmup = std::ranges::find(words, "--warmup");
  if (warmup != words.end() && lower_case(trim(warmup[1])) == "auto")
    warmup[1] = std::to_string(member.warmup_reads());
  words.insert(words.end(), more.begin(), more.end());
  for (std::string& word : words) word = shell_word(word);
  return "bcsim run " + join(words, " ");
}

std::string exact_size(uint64_t bytes) {
  return bytes % mib == 0 ? fmt::format("{}MiB", bytes / mib) : fmt::format("{}B", bytes);
}

void add_sizes(Words& words, const Run& run) {
  add(words, "--size", exact_size(run.capacity));
  if (run.l1_capacity > 0) add(words, "--l1-size", exact_size(run.l1_capacity));
}

void add_typed(Words& words, std::initializer_list<const char*> names,
               const Experiment& experiment) {
  for (const char* const name : names) {
    const auto typed = experiment.as_typed.find(name);
    const std::string flag = fmt::format("--{}", name);
    if (typed != experiment.as_typed.end() && std::ranges::count(words, flag) == 0)
      add(words, flag.c_str(), typed->second.back());
  }
}

// --heap is -Xmx. Under a collector that reports less, a share of it would give too large a cache.
bool share_misleads(const ServerConfig& config) {
  const Expected<Server> server = server_of(config);
  return server && config.jvm.heap != config.jvm.xmx && server->first.key != site_key::cache_bytes;
}

// Only settings that `to` has can be given to it.
Overrides changed_settings(const Run& from, const Run& to) {
  Overrides changed;
  for (const Settings::Resolved& resolved : to.settings) {
    const std::string key(resolved.setting.key);
    const Settings::Resolved* const was = from.setting(key);
    const bool differs = was != nullptr ? was->text != resolved.text : to.overrides.contains(key);
    if (differs && !is_what_if(key)) changed[key] = resolved.text;
  }
  return changed;
}

}  // namespace

Replay replay_of(const ServerConfig& from, const ServerConfig& to, const Member& member) {
  const Experiment& experiment = member.experiment();
  const ConfigChange change = ConfigChange::between(from, to);
  const Run before = *run_of(from);
  const Run after = *run_of(to);
  const bool has_properties = member.configs().server().known == ServerConfig::Known::site;
  const bool has_new_heap = has_properties && to.jvm.xmx != from.jvm.xmx;
  const bool is_rebuilt = has_new_heap || shape_of(from) != shape_of(to);
  // Where the server's properties gave the cache, other properties can give the new one.
  const bool by_properties =
      has_properties && experiment.policies.empty() && experiment.sizes.empty() &&
      experiment.l1_sizes.empty() &&
      std::ranges::all_of(change.site, [](const auto& key) { return key.second.has_value(); });

  Replay replay;
  Overrides pairs = trials::what_ifs_of(change, member.census());
  pairs.merge(changed_settings(before, after));
  if (is_rebuilt && by_properties) {
    for (const auto& [key, value] : change.site) pairs.emplace(key, value.value());
  } else if (after.policy != before.policy) {
    add(replay.flags, "--policy", std::string(after.about().name));
  }
  if ((is_rebuilt && !by_properties) || (has_new_heap && share_misleads(to)))
    add_sizes(replay.flags, after);
  if (to.jvm.xmx != from.jvm.xmx && !to.jvm.heap_is_assumed)
    add(replay.flags, "--heap", gate::jvm_size(to.jvm.xmx));
  if (has_properties && to.jvm.direct_memory && to.jvm.direct_memory != from.jvm.direct_memory)
    add(replay.flags, "--direct-memory", gate::jvm_size(*to.jvm.direct_memory));
  if (change.release) add(replay.flags, "--hbase", after.release.name());
  for (const auto& [key, value] : pairs) replay.set.push_back(fmt::format("{}={}", key, value));

  Words words = replay.flags;
  add_typed(words, {"hbase-site", "heap", "direct-memory", "policy", "size", "hbase"}, experiment);
  if (after.l1_capacity > 0) add_typed(words, {"l1-size"}, experiment);
  for (const auto& [key, values] : experiment.settings) {
    const bool is_gone = before.setting(key) != nullptr && after.setting(key) == nullptr &&
                         !member.grid().start().overrides_as_read.contains(key);
    if (!is_gone) pairs.emplace(key, values.front());
  }
  for (const auto& [key, value] : pairs) add(words, "--set", fmt::format("{}={}", key, value));
  replay.command = run_command(words, member);
  return replay;
}

std::string command_for_file(const ServerConfig& config, const std::string& site_path,
                             const Member& member) {
  const gate::Side side(config);
  const Run run = *member.run_of(config);
  const bool has_file = side.is_hbases();
  Words words;
  if (has_file) {
    add(words, "--hbase-site", site_path);
    add(words, "--heap", gate::jvm_size(config.jvm.xmx));
    const std::optional<uint64_t>& limit = config.jvm.direct_memory;
    // The file may ask for more than the captured server had.
    const bool is_raised = member.trace().setup && limit > member.trace().setup->direct_memory &&
                           side.server->direct_use() > 0;
    if (side.server->layout == Server::Layout::slab || is_raised)
      add(words, "--direct-memory", gate::jvm_size(limit.value()));
  }
  if (run.about().releases &&
      run.release != member.grid().start().captured_release.value_or(Release()))
    add(words, "--hbase", run.release.name());
  if (!has_file || side.server->policy != run.policy)
    add(words, "--policy", std::string(run.about().name));
  if (!has_file || side.server->layout == Server::Layout::external || share_misleads(config)) {
    add(words, "--size", fmt::format("{}B", run.capacity));
    if (run.l1_capacity > 0) add(words, "--l1-size", fmt::format("{}B", run.l1_capacity));
  }
  for (const Settings::Resolved& resolved : run.settings) {
    const std::string_view key = resolved.setting.key;
    if (run.overrides.contains(key) && (!has_file || key.starts_with("bcsim.") || is_what_if(key)))
      add(words, "--set", fmt::format("{}={}", key, resolved.text));
  }
  return run_command(words, member);
}

std::string command_for_today(const ServerConfig& today, const Member& member) {
  const Experiment& experiment = member.experiment();
  const Run run = *member.run_of(today);
  Words words;
  if (run.about().releases) add(words, "--hbase", run.release.name());
  add_typed(words, {"hbase-site", "heap", "direct-memory"}, experiment);
  if (today.known != ServerConfig::Known::site || today.stated) {
    add(words, "--policy", std::string(run.about().name));
    add_sizes(words, run);
  }
  for (const auto& [key, values] : experiment.settings) {
    const Settings::Resolved* const resolved = run.setting(key);
    if (resolved != nullptr) add(words, "--set", fmt::format("{}={}", key, resolved->text));
    if (resolved == nullptr && today.site.contains(key))
      add(words, "--set", fmt::format("{}={}", key, today.site.at(key)));
  }
  return run_command(words, member);
}

}  // namespace bcsim::decision
