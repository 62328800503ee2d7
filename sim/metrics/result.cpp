#include "sim/metrics/result.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace bcsim {

void Group::add(const Group& other) {
  reads += other.reads;
  hits += other.hits;
  mean_resident_bytes += other.mean_resident_bytes;
  resident_bytes += other.resident_bytes;
  evictions += other.evictions;
  evicted_bytes += other.evicted_bytes;
  idle_age_sum += other.idle_age_sum;
  regretted += other.regretted;
}

std::optional<double> Group::mean_idle_age() const {
  if (evictions == 0) return std::nullopt;
  return ratio(idle_age_sum, evictions);
}

Group Breakdown::total() const {
  Group sum;
  for (const Group& group : groups) sum.add(group);
  return sum;
}

std::optional<double> Breakdown::jain() const {
  int losers = 0;
  double sum = 0;
  double squares = 0;
  for (const Group& group : groups) {
    if (const auto age = group.mean_idle_age()) {
      ++losers;
      sum += *age;
      squares += *age * *age;
    }
  }
  if (losers < 2) return std::nullopt;
  return squares == 0 ? 1 : std::min(1.0, sum * sum / (losers * squares));
}

Space CacheFigures::unassigned() const {
  Space rest = space;
  rest.add(larger_blocks, -1);
  for (const SlotClass& size_class : size_classes) rest.add(size_class.space, -1);
  return rest;
}

std::string RunResult::size_text() const {
  const std::string last = format_bytes(static_cast<double>(capacity_bytes));
  return l1_bytes == 0 ? last : format_bytes(static_cast<double>(l1_bytes)) + " + " + last;
}

std::string RunResult::name() const { return fmt::format("{} at {}", policy, size_text()); }

std::optional<double> RunResult::per_second(uint64_t amount) const {
  if (duration == 0) return std::nullopt;
  return ratio(amount, duration) * second / sample_rate;
}

std::optional<double> RunResult::storage_reads_per_second() const {
  if (duration == 0) return std::nullopt;
  return storage_reads() / static_cast<double>(duration) * second;
}

std::vector<TableChange> compare_tables(const RunResult& before, const RunResult& after) {
  std::vector<TableChange> changes;
  std::map<std::string_view, const Group*> tables;
  for (const Group& table : after.cache.fairness.tenant.groups) tables[table.name] = &table;
  for (const Group& old : before.cache.fairness.tenant.groups) {
    const Group* const now = tables[old.name];
    if (now == nullptr || now->reads == 0 || old.reads == 0) continue;
    changes.push_back(
        {old.name, now->reads, ratio(old.hits, old.reads), ratio(now->hits, now->reads)});
  }
  return changes;
}

void Results::warn(const std::vector<std::string>& more) {
  for (const std::string& warning : more) {
    if (std::ranges::find(warnings, warning) == warnings.end()) warnings.push_back(warning);
  }
}

}  // namespace bcsim
