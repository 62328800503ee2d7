#include "sim/decision/restart.hpp"

#include "sim/decision/phrases.hpp"
#include "sim/output/json_fields.hpp"

namespace bcsim::decision {
namespace {

std::string duration_text(Nanos time) { return format_duration(static_cast<double>(time)); }

const char* event_of(gate::Cooling cooling) {
  if (cooling == gate::Cooling::tables) return "The table's blocks leave the cache";
  return cooling == gate::Cooling::first_tier ? "The restart empties the cache on the heap"
                                              : "The restart empties the cache";
}

std::string debt_of(const search::RestartCost& cost) {
  if (cost.compaction_reads <= 0) return "those reads";
  const std::string compaction = "the compaction's " + count_text(cost.compaction_reads) + " reads";
  return cost.extra_reads < 1 ? compaction : "those reads, and for " + compaction + ",";
}

}  // namespace

Sentences restart_sentences(const std::optional<search::RestartCost>& cost, gate::Cooling cooling) {
  if (cooling == gate::Cooling::none) return {};
  const char* const event = event_of(cooling);
  if (!cost) return {note("{}. A trace without times cannot tell what that costs.", event)};
  Sentences sentences;
  if (cost->has_recovered && cost->extra_reads < 1) {
    sentences.push_back(
        note("{}, but even then it makes no more storage reads than today.", event));
  } else if (cost->has_recovered) {
    // The replay empties the whole cache, which is more than one table's blocks.
    sentences.push_back(
        note("{}. {} about {} to recover, and costs about {} more storage reads.", event,
             cooling == gate::Cooling::tables ? "Even a cache that is emptied at once takes"
                                              : "It takes",
             duration_text(cost->recovery), count_text(cost->extra_reads)));
  } else {
    sentences.push_back(
        note("{}, and the trace ends before a cache recovers from that. In its first {}, an empty "
             "cache makes {} more storage reads.",
             event, duration_text(cost->recovery), count_text(cost->extra_reads)));
  }
  if (cost->payback && *cost->payback > 0) {
    sentences.push_back(note("{} will have paid for {} after about {}.",
                             cost->pays_in_bytes ? "In bytes, the change" : "The change",
                             debt_of(*cost), duration_text(*cost->payback)));
  }
  if (cost->leaves_out_prefetch)
    sentences.push_back(note("That leaves out the prefetch, which reads its files again."));
  return sentences;
}

Json restart_json(const std::optional<search::RestartCost>& cost) {
  if (!cost) return {};
  return fields(
      {{"recovered", cost->has_recovered},
       {"recovery_seconds", ratio(cost->recovery, second)},
       {"extra_storage_reads", std::llround(cost->extra_reads)},
       {"compaction_reads", std::llround(cost->compaction_reads)},
       {"payback_seconds", cost->payback ? Json(ratio(*cost->payback, second)) : Json()}});
}

}  // namespace bcsim::decision
