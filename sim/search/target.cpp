#include "sim/search/target.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/text.hpp"

namespace bcsim::search {
namespace {

double parse_hit_ratio(std::string_view text) {
  const double value = parse_share(text);
  if (value <= 0 || value > 1)
    fail("'{}' is neither a hit ratio, as in 0.9 or 90%, nor storage reads, as in 500/s", text);
  return value;
}

// The range is known only for all reads. At best, every hit that it adds is this table's. At worst,
// the table's misses grow as all misses do.
double table_hit_ratio(const trials::Outcome& outcome, const std::string& name, double overall) {
  const auto found = outcome.tables.find(name);
  if (found == outcome.tables.end() || found->second.reads == 0) return 0;
  const trials::Counts& table = found->second;
  // No start would have held a table of which the cache takes no block.
  if (outcome.losses.too_big > 0 && table.hits == 0 && table.cached_bytes == 0) return 0;
  const double change = overall - outcome.hit_ratio();
  if (change >= 0) return std::min(1.0, table.hit_ratio() + change * outcome.reads / table.reads);
  return table.hit_ratio() + change * ratio(1 - table.hit_ratio(), 1 - outcome.hit_ratio());
}

// A server, or a table on it, with only a handful of reads would miss any target by chance. It is
// passed over, unless no server has more.
std::pair<double, const trials::Outcome*> tightest(const Target& target, const trials::Outcome& sum,
                                                   Target::Outlook outlook) {
  const std::vector<const trials::Outcome*> servers = servers_of(sum);
  std::pair least(std::numeric_limits<double>::infinity(), servers.front());
  const auto judge = [&](const Target& part, auto&& counts_of) {
    const auto is_busy = [&](const trials::Outcome* one) {
      return can_judge(counts_of(*one), *one);
    };
    const auto has_reads = [&](const trials::Outcome* one) { return counts_of(*one).reads > 0; };
    const bool any_is_busy = std::ranges::any_of(servers, is_busy);
    const bool any_has_reads = std::ranges::any_of(servers, has_reads);
    for (const trials::Outcome* server : servers) {
      if (any_is_busy ? !is_busy(server) : any_has_reads && !has_reads(server)) continue;
      const double margin = part.margin(*server, outlook);
      if (margin < least.first) least = {margin, server};
    }
  };
  judge({target.hit_ratio, target.storage_rate, {}, target.peak},
        [](const trials::Counts& all) { return all; });
  for (const auto& table : target.tables) {
    judge({.tables = {table}}, [&](const trials::Outcome& one) {
      return one.tables.contains(table.first) ? one.tables.at(table.first) : trials::Counts();
    });
  }
  return least;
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
  if (peak > 0) parts.back() += " in the worst " + format_duration(static_cast<double>(peak));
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

const trials::Outcome& Target::tightest_server(const trials::Outcome& outcome,
                                               Outlook outlook) const {
  return *tightest(*this, outcome, outlook).second;
}

// The range is known only for the whole trace. At worst a stretch has its share of what that adds.
// At best it has all that the range saves, as the start may matter only there.
Peak Target::worst_stretch(const trials::Outcome& outcome, Outlook outlook) const {
  const Timeline& timeline = outcome.timeline;
  const double factor = ratio(outcome.warm_misses.high, outcome.misses);
  const double saved = outcome.misses - outcome.warm_misses.low;
  Peak worst;
  for (auto first = timeline.stretches.begin(); first != timeline.stretches.end(); ++first) {
    Peak one{.start = first->first * timeline.step};
    const auto end = timeline.stretches.lower_bound(first->first + peak / timeline.step);
    for (auto part = first; part != end; ++part) one += part->second;
    // A capture that is shorter than the peak is judged as it is. Other short stretches are the
    // ends of full ones.
    const bool begins_capture = first == timeline.stretches.begin() ||
                                (first->first - std::prev(first)->first) * timeline.step >= peak;
    if (one.observed_time == 0 ||
        (ratio(one.observed_time, peak) < threshold::least_observed_share_of_a_peak &&
         !begins_capture))
      continue;
    const double misses =
        outlook == Outlook::at_worst ? factor * one.misses : std::max(0.0, one.misses - saved);
    if (storage_rate) {
      const double rate = ratio(misses + one.prefetch_reads, one.observed_time) * second;
      one.margin = ratio(*storage_rate - rate, outcome.per_second(outcome.reads).value_or(0));
    } else if (can_judge({.reads = one.reads}, outcome)) {
      one.margin = 1 - misses / one.reads - hit_ratio.value_or(0);
    }
    if (one.margin < worst.margin) worst = one;
  }
  return worst;
}

double Target::margin(const trials::Outcome& outcome, Outlook outlook) const {
  if (is_for_each_server) return tightest(*this, outcome, outlook).first;
  const bool at_best = outlook == Outlook::at_best;
  const double overall = at_best ? outcome.warm_hit_ratio.high : outcome.warm_hit_ratio.low;
  const double misses = at_best ? outcome.warm_misses.low : outcome.warm_misses.high;
  double margin = hit_ratio ? overall - *hit_ratio : std::numeric_limits<double>::infinity();
  if (storage_rate) {
    const std::optional<double> reads = outcome.per_second(outcome.reads);
    if (!reads) fail("no time passes in the trace, which a --target per second needs; give --rate");
    margin = *storage_rate / *reads - ratio(misses + outcome.prefetch_reads, outcome.reads);
  }
  if (peak > 0) margin = std::min(margin, worst_stretch(outcome, outlook).margin);
  for (const auto& [table, value] : tables)
    margin = std::min(margin, table_hit_ratio(outcome, table, overall) - value);
  // No size is known to suffice that the sample cannot speak for. Plans from samples without totals
  // keep their answers.
  if (!at_best && !empty() && outcome.has_exact_reads && !outcome.sample_flaw.empty())
    margin = std::min(margin, -threshold::wide_range);
  return margin;
}

}  // namespace bcsim::search
