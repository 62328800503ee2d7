#include <algorithm>

#include <fmt/core.h>

#include "sim/output/summary.hpp"
#include "sim/output/text_table.hpp"

namespace bcsim {
namespace {

constexpr size_t longest_name = 24;

std::string groups_text(const std::string& title, const Breakdown& breakdown) {
  const Group total = breakdown.total();
  TextTable table({title, "reads", "hit ratio", "resident", "evicted", "idle age", "regretted",
                   "held", "quota"});
  for (const Group& group : breakdown.groups) {
    const std::optional<double> age = group.mean_idle_age();
    table.add({printable(group.name, longest_name), format_percent(ratio(group.reads, total.reads)),
               format_percent(ratio(group.hits, group.reads)),
               format_percent(ratio(group.mean_resident_bytes, total.mean_resident_bytes)),
               format_percent(ratio(group.evicted_bytes, total.evicted_bytes)),
               age ? fmt::format("{:.0f}", *age) : "-",
               age ? format_percent(ratio(group.regretted, group.evictions)) : "-",
               group.budget ? format_bytes(static_cast<double>(group.budget->held)) : "",
               group.budget ? format_bytes(static_cast<double>(group.budget->quota)) : ""});
  }
  return "\n" + table.text();
}

std::string displacements_text(const TenantPairs& displaced) {
  std::vector<Displacements::Pair> pairs = displaced.pairs;
  std::ranges::stable_sort(pairs, std::greater(),
                           [](const auto& pair) { return pair.amount.bytes; });
  pairs.resize(std::min<size_t>(pairs.size(), 12));
  TextTable table({"inserts by", "evicted blocks of", "blocks", "bytes"}, 2);
  for (const auto& [evictor, victim, amount] : pairs) {
    table.add({printable(displaced.names[evictor], longest_name),
               printable(displaced.names[victim], longest_name), format_count(amount.count),
               format_bytes(static_cast<double>(amount.bytes))});
  }
  return table.empty() ? "" : "\n" + table.text();
}

TextTable::Row followed_by(TextTable::Row row, const TextTable::Row& more) {
  row.insert(row.end(), more.begin(), more.end());
  return row;
}

std::string space_by_part_text(const RunResult& run) {
  const int64_t capacity = run.cache.space.total();
  TextTable table(followed_by({"space of", "buckets", "used slots"}, space_columns));
  const auto add = [&](const std::string& name, const SlotClass& slots) {
    if (slots.space.total() == 0 && slots.space.free == 0) return;
    table.add(followed_by({name, slots.buckets > 0 ? format_count(slots.buckets) : "",
                           slots.slots > 0 ? fmt::format("{} of {}", format_count(slots.used_slots),
                                                         format_count(slots.slots))
                                           : ""},
                          space_cells(slots.space, capacity)));
  };
  for (size_t tier = 0; tier < run.tiers.size(); ++tier)
    add(fmt::format("all of L{}", tier + 1), {.space = run.tiers[tier].space});
  for (const SlotClass& slots : run.cache.size_classes)
    add(fmt::format("class {}", slots.slot_size), slots);
  add("larger blocks", {.space = run.cache.larger_blocks});
  add("no class", {.space = run.cache.unassigned()});
  return "\n" + table.text();
}

std::string windows_text(const RunResult& run) {
  TextTable table(followed_by({"up to read", "hit ratio"}, space_columns), 0);
  uint64_t reads = 0;
  for (const Window& window : run.windows) {
    const Space space = window.state.space();
    table.add(followed_by(
        {format_count(reads += window.reads), format_percent(ratio(window.hits, window.reads))},
        space_cells(space, space.total())));
  }
  return "\n" + table.text();
}

std::string refusals_text(const BlockCounts& blocks) {
  TextTable table({"refused as", "blocks"});
  for (size_t reason = 0; reason < refusal_names.size(); ++reason) {
    if (blocks.refused[reason] > 0)
      table.add({std::string(refusal_names[reason]), format_count(blocks.refused[reason])});
  }
  return table.empty() ? "" : "\n" + table.text();
}

}  // namespace

std::string details_text(const RunResult& run) {
  const Fairness& fairness = run.cache.fairness;
  return groups_text("priority", fairness.priority) + groups_text("type", fairness.type) +
         groups_text("tenant", fairness.tenant) + groups_text("size class", fairness.size_class) +
         displacements_text(*fairness.displacements) + refusals_text(run.cache.blocks) +
         space_by_part_text(run) + windows_text(run);
}

}  // namespace bcsim
