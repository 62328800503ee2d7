#include "sim/output/instructions.hpp"

#include <algorithm>

#include "common/text.hpp"

namespace bcsim {
namespace {

// The HBase shell is Ruby. In single quotes only a quote and a backslash mean anything. A name with
// other than printable ASCII is spelt out in bytes, so that no terminal or editor can change it.
std::string ruby_string(const std::string& name) {
  const bool is_plain =
      std::ranges::all_of(name, [](char letter) { return letter >= ' ' && letter <= '~'; });
  std::string text;
  for (const char letter : name) {
    const auto byte = static_cast<unsigned char>(letter);
    if (is_plain) {
      text += letter == '\'' || letter == '\\' ? std::string{'\\', letter} : std::string{letter};
    } else {
      text += byte < 128 && std::isalnum(byte) != 0 ? std::string{letter}
                                                    : fmt::format("\\x{:02X}", byte);
    }
  }
  return fmt::format("{0}{1}{0}", is_plain ? '\'' : '"', text);
}

// With no family to name, it loops over the table's own: a made-up name would create a family.
std::string alter_statement(const Proposal::Alteration& alteration) {
  const std::string table = ruby_string(alteration.table);
  std::string family =
      alteration.family.empty() ? "family.chomp(':')" : ruby_string(alteration.family);
  for (const std::string_view attribute : alteration.attributes)
    family += fmt::format(", {} => '{}'", attribute, alteration.value);
  std::string statement = fmt::format("alter {}, {{NAME => {}}}", table, family);
  if (!alteration.family.empty()) return statement;
  return fmt::format("get_table({}).get_all_columns.each {{ |family| {} }}", table, statement);
}

Overrides changed_settings(const Run& before, const Run& after) {
  Overrides changed;
  for (const auto& [key, value] : after.overrides) {
    const auto was = before.overrides.find(key);
    if (after.setting(key) != nullptr && (was == before.overrides.end() || was->second != value))
      changed[key] = value;
  }
  return changed;
}

std::string exact_size(uint64_t bytes) {
  return bytes % mib == 0 ? fmt::format("{}MiB", bytes / mib) : fmt::format("{}B", bytes);
}

std::string replay_command(const Instructions& change, const Counsel& counsel,
                           const Experiment& experiment, const Rerun& rerun) {
  std::vector<std::string> words = rerun.words_after(counsel.today_measured.result);
  for (const char* const name :
       {"hbase-site", "heap", "direct-memory", "policy", "size", "l1-size", "hbase"}) {
    const auto typed = experiment.as_typed.find(name);
    const std::string flag = fmt::format("--{}", name);
    if (typed != experiment.as_typed.end() && std::ranges::count(change.flags, flag) == 0)
      words.insert(words.end(), {flag, typed->second.back()});
  }
  words.insert(words.end(), change.flags.begin(), change.flags.end());
  for (const SettingSweep& given : experiment.settings) {
    const auto replaces = [&](const std::string& pair) {
      return pair.starts_with(given.key + "=");
    };
    if (std::ranges::none_of(change.set, replaces))
      words.insert(words.end(), {"--set", given.key + "=" + given.values.front()});
  }
  for (const std::string& pair : change.set) words.insert(words.end(), {"--set", pair});
  return "bcsim run " + shell_command(words);
}

}  // namespace

Instructions::Instructions(const Change& change, const Counsel& counsel,
                           const Experiment& experiment, const Rerun& rerun) {
  const Run& before = counsel.today;
  const Run& after = change.run;
  const Deployment& was = counsel.today_measured.deployment;
  const Deployment& now = change.advice.deployment;
  const Overrides changed = changed_settings(before, after);
  const bool is_rebuilt = after.policy != before.policy || after.capacity != before.capacity ||
                          after.l1_capacity != before.l1_capacity;
  const bool has_new_jvm = now.server && was.server &&
                           (bcsim::jvm_options(now) != bcsim::jvm_options(was) ||
                            now.memory->direct() > was.memory->direct());
  const bool has_new_heap = has_new_jvm && now.xmx != was.xmx;

  for (const auto& [key, value] : now.properties) {
    const auto old = rerun.site.properties.find(key);
    const bool stays = old != rerun.site.properties.end() && old->second == value;
    if (changed.contains(key) || ((is_rebuilt || has_new_heap) && !stays))
      properties.emplace_back(key, value);
  }
  if (is_rebuilt || has_new_heap) remove = now.remove;
  // Without a known heap, the properties hold only for the one that they were made for.
  if (has_new_jvm || (is_rebuilt && now.server && !rerun.site.heap))
    jvm_options = bcsim::jvm_options(now);
  for (const Proposal& proposal : change.proposals) {
    if (proposal.alteration) alter.push_back(alter_statement(*proposal.alteration));
    if (!proposal.note.empty()) notes.push_back(proposal.note);
  }
  const Settings::Resolved* const index = after.setting("hbase.bucketcache.persistent.path");
  if (index != nullptr && !index->text.empty() &&
      changed.contains("hbase.bucketcache.bucket.sizes")) {
    notes.push_back(fmt::format(
        "Stop the server, delete {}, and only then start it, or reads return wrong results. The "
        "cache begins empty.",
        index->text));
  }
  if (!now.server && (is_rebuilt || alter.empty()))
    notes.push_back(now.server.refusal() + ", so there are no properties for it.");

  // Where the server's properties gave the cache, other properties can give the new one.
  const bool by_properties = is_rebuilt && rerun.site.heap && now.server && remove.empty() &&
                             experiment.policies.empty() && experiment.sizes.empty() &&
                             experiment.l1_sizes.empty();
  Overrides pairs = changed;
  const auto add_flag = [&](const char* flag, const std::string& value) {
    flags.insert(flags.end(), {flag, value});
  };
  if (by_properties) {
    pairs.insert(properties.begin(), properties.end());
    if (has_new_heap) add_flag("--heap", exact_size(now.server->jvm.heap));
    if (has_new_jvm && now.server->jvm.direct_memory)
      add_flag("--direct-memory", exact_size(*now.server->jvm.direct_memory));
  } else if (is_rebuilt) {
    if (after.policy != before.policy) add_flag("--policy", std::string(after.about().name));
    add_flag("--size", exact_size(after.capacity));
    if (after.l1_capacity > 0) add_flag("--l1-size", exact_size(after.l1_capacity));
  }
  if (after.release != before.release) add_flag("--hbase", after.release.name());
  for (const auto& [key, value] : pairs) set.push_back(fmt::format("{}={}", key, value));
  command = replay_command(*this, counsel, experiment, rerun);
}

}  // namespace bcsim
