#include "sim/search/tune.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "sim/search/knob_search.hpp"

namespace bcsim {
namespace {

constexpr double notable_loss = 0.005;

void warn_of_risks(Search& search, const CacheTuning& tuning) {
  const RunResult& advised = tuning.advice().result;
  for (const std::string& worse : tables_made_worse(tuning.given.result, advised))
    search.warn(fmt::format("with the tuned settings of {}, {}", advised.policy, worse));
  if (tuning.loss_if_blocks_grow > tolerated_growth_loss) {
    search.warn(
        fmt::format("if blocks grow by {:.0f}%, a table on {} loses {:.1f} points; it loses at "
                    "least as much with "
                    "the settings as given",
                    100 * (block_headroom - 1), advised.name(), 100 * tuning.loss_if_blocks_grow));
  }
  if (tuning.advice().deployment.run.about().splits_by_type &&
      1.001 * static_cast<double>(advised.l1_bytes) <
          2 * static_cast<double>(search.index_and_bloom_bytes())) {
    search.warn(fmt::format(
        "the first tier of {} has no room for twice the {} of index and bloom blocks",
        advised.name(), format_bytes(static_cast<double>(search.index_and_bloom_bytes()))));
  }
}

CacheTuning tune_cache(Search& search, const Advice& given, const Target& floors,
                       uint64_t replays) {
  const Deployment start = *search.deploy(given.deployment.run);
  const Run& cache = start.run;
  const RunResult& whole = given.result;
  const SplitTrace trace(search, cache, whole);
  const RunResult& part = trace.part;
  KnobSearch descent(search, start, trace, floors);
  const std::vector<Knob> knobs = descent.knobs();
  if (knobs.empty()) {
    fail(
        "{} has no slot sizes, eviction factors or shares to tune{}; compare its settings with "
        "`bcsim run --set`",
        whole.policy, whole.release ? " in HBase " + whole.release->name() : "");
  }
  descent.make_room_for_index();
  descent.run(knobs, replays);

  const auto [choice, loss] = descent.choice();
  const bool changes = choice.run.variant() != cache.variant();
  CacheTuning tuning{.given = given,
                     .chosen = changes ? search.confirm(choice.run) : given,
                     .replays = descent.replays()};
  const RunResult& chosen = tuning.chosen.result;
  const uint64_t hits =
      changes ? search.explorer().try_run(choice.run, trace.first_part_exactly()).reads.hits
              : part.reads.hits;
  tuning.searched = {part.reads.reads, part.reads.hits, hits};
  tuning.held_out = {whole.reads.reads - part.reads.reads, whole.reads.hits - part.reads.hits,
                     chosen.reads.hits - hits};
  const double nearer = std::min(0.0, floors.margin(chosen)) - std::min(0.0, floors.margin(whole));
  tuning.holds = nearer > 0 || (nearer == 0 && tuning.held_out.gain() >= 0);
  tuning.loss_if_blocks_grow = tuning.holds ? loss : descent.loss_of_start();
  return tuning;
}

}  // namespace

PartGain CacheTuning::whole() const {
  return {given.result.reads.reads, given.result.reads.hits, chosen.result.reads.hits};
}

// The empty start costs both settings alike, but the luck of a sampled capture scales the gain.
Range CacheTuning::gain_range() const {
  const auto [least, most] = std::minmax({held_out.gain(), whole().gain()});
  const Warm& before = given.result.warm.value();
  const Warm& after = chosen.result.warm.value();
  if (given.result.sample_rate == 1 || most <= 0) return {least, most};
  const double missed = 1 - whole().before();
  const bool is_flawed = !before.sample_flaw.empty() || !after.sample_flaw.empty();
  return {std::min(least, is_flawed ? 0 : least * ratio(1 - before.hit_ratio.high, missed)),
          most * std::min(2.0, ratio(1 - before.hit_ratio.low, missed))};
}

std::vector<std::string> tables_made_worse(const RunResult& before, const RunResult& after) {
  std::vector<std::string> sentences;
  for (const TableChange& table : compare_tables(before, after)) {
    if (table.after >= table.before - notable_loss) continue;
    sentences.push_back(fmt::format("the hit ratio of {} falls from {} to {}", table.name,
                                    format_percent(table.before), format_percent(table.after)));
  }
  return sentences;
}

std::vector<std::string> CacheTuning::costs() const {
  const RunResult& before = given.result;
  const RunResult& after = chosen.result;
  std::vector<std::string> costs;
  const auto compare = [&](std::string_view what, uint64_t from, uint64_t to) {
    if (to > from)
      costs.push_back(
          fmt::format("{} rise from {} to {}", what, format_count(from), format_count(to)));
  };
  compare("blocks too big to cache", before.cache.blocks.refused_as(Refusal::too_big),
          after.cache.blocks.refused_as(Refusal::too_big));
  compare("eviction runs", before.cache.eviction_runs, after.cache.eviction_runs);
  compare("failed inserts", before.cache.failed_inserts, after.cache.failed_inserts);
  if (after.l1_bytes > before.l1_bytes) {
    costs.push_back(fmt::format("the tier on the heap grows from {} to {}",
                                format_bytes(static_cast<double>(before.l1_bytes)),
                                format_bytes(static_cast<double>(after.l1_bytes))));
  }
  const double bytes_before = ratio(before.reads.hit_bytes, before.reads.bytes);
  const double bytes_after = ratio(after.reads.hit_bytes, after.reads.bytes);
  if (bytes_after < bytes_before - notable_loss) {
    costs.push_back(fmt::format("the hit ratio by bytes falls from {} to {}",
                                format_percent(bytes_before), format_percent(bytes_after)));
  }
  std::ranges::copy(tables_made_worse(before, after), std::back_inserter(costs));
  return costs;
}

const CacheTuning& Tuning::best() const {
  return *std::ranges::max_element(caches, {}, [&](const CacheTuning& cache) {
    const RunResult& result = cache.advice().result;
    return std::pair(std::min(0.0, floors.margin(result)), result.reads.hits);
  });
}

Tuning tune_caches(Search& search, const std::vector<Run>& caches, const Target& floors,
                   uint64_t replays) {
  floors.require_tables(search.trace());
  Tuning tuning{floors, search.trace()};
  std::vector<Run> runs;
  runs.reserve(caches.size());
  for (const Run& cache : caches) runs.push_back(search.deploy(cache)->run);
  const std::vector<RunResult> results = search.measure(runs);
  if (search.study().grid.is_the_servers_own()) search.note_today(results.front(), true);
  for (size_t i = 0; i < runs.size(); ++i) {
    tuning.caches.push_back(
        tune_cache(search, search.confirm(runs[i], results[i]), floors, replays));
    warn_of_risks(search, tuning.caches.back());
  }
  search.warn_of_heap(tuning.best().advice());
  tuning.warnings = search.warnings();
  return tuning;
}

}  // namespace bcsim
