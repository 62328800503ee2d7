#include "sim/search/target.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/text.hpp"

namespace bcsim {
namespace {

double parse_hit_ratio(std::string_view text) {
  const double value = parse_share(text);
  if (value <= 0 || value > 1)
    fail("'{}' is neither a hit ratio, as in 0.9 or 90%, nor storage reads, as in 500/s", text);
  return value;
}

// The range is known only for all reads. At best, every hit that it adds is this table's. At worst,
// the table's misses grow as all misses do.
double table_hit_ratio(const RunResult& run, const std::string& name, double overall) {
  const std::vector<Group>& groups = run.cache.fairness.tenant.groups;
  const auto table = std::ranges::find(groups, name, &Group::name);
  if (table == groups.end() || table->reads == 0) return 0;
  const double own = ratio(table->hits, table->reads);
  const double change = overall - run.reads.hit_ratio();
  if (change >= 0) return std::min(1.0, own + change * ratio(run.reads.reads, table->reads));
  return own + change * ratio(1 - own, 1 - run.reads.hit_ratio());
}

}  // namespace

void Target::add(std::string_view typed) {
  const std::string_view text = trim(typed);
  if (const size_t equals = text.rfind('='); equals != std::string::npos) {
    const std::string_view value = trim(text.substr(equals + 1));
    if (value.ends_with("/s"))
      fail("'{}': a table's target is a hit ratio, as in 0.9 or 90%", text);
    tables[std::string(trim(text.substr(0, equals)))] = parse_hit_ratio(value);
  } else if (text.ends_with("/s")) {
    hit_ratio.reset();
    storage_rate = parse_number(text.substr(0, text.size() - 2));
    if (storage_rate < 0) fail("'{}' must not be negative", text);
  } else {
    storage_rate.reset();
    hit_ratio = parse_hit_ratio(text);
  }
}

std::string Target::describe() const {
  std::vector<std::string> parts;
  if (hit_ratio) parts.push_back("a hit ratio of " + format_percent(*hit_ratio));
  if (storage_rate)
    parts.push_back(fmt::format("at most {} storage reads a second", *storage_rate));
  for (const auto& [table, value] : tables)
    parts.push_back(fmt::format("{} for {}", format_percent(value), terminal_safe(table)));
  return join(parts, " and ");
}

void Target::require_tables(const TraceSummary& trace) const {
  std::vector<std::string> names = trace.tenants;
  std::erase(names, "");
  for (const auto& [table, value] : tables) {
    if (names.empty()) fail("--target: the trace names no tables, so none can have a target");
    if (std::ranges::count(names, table) == 0)
      fail("--target: the trace has no table '{}'{} `bcsim inspect` lists them", table,
           suggestion(table, names));
  }
}

double Target::margin(const RunResult& run, Outlook outlook) const {
  const bool at_best = outlook == Outlook::at_best;
  double overall = run.reads.hit_ratio();
  auto misses = static_cast<double>(run.reads.misses());
  if (run.warm) {
    overall = at_best ? run.warm->hit_ratio.high : run.warm->hit_ratio.low;
    misses = at_best ? run.warm->misses.low : run.warm->misses.high;
  }
  double margin = hit_ratio ? overall - *hit_ratio : std::numeric_limits<double>::infinity();
  if (storage_rate) {
    const std::optional<double> reads = run.per_second(run.reads.reads);
    if (!reads) fail("no time passes in the trace, which a --target per second needs; give --rate");
    const double prefetched = run.storage ? run.storage->all.prefetch_reads * run.sample_rate : 0;
    margin = *storage_rate / *reads - ratio(misses + prefetched, run.reads.reads);
  }
  for (const auto& [table, value] : tables)
    margin = std::min(margin, table_hit_ratio(run, table, overall) - value);
  return margin;
}

}  // namespace bcsim
