#include "sim/output/counsel_output.hpp"

#include <algorithm>
#include <cmath>

#include "common/text.hpp"
#include "sim/evaluator/run_warnings.hpp"
#include "sim/output/instructions.hpp"
#include "sim/output/json_fields.hpp"
#include "sim/output/run_labels.hpp"
#include "sim/output/text_table.hpp"

namespace bcsim {
namespace {

struct Loser {
  std::string name;
  double before;  // storage reads
  double after;
};

// The tables whose storage reads rise by over a twentieth, and by more than a few.
std::vector<Loser> losers_of(const Change& change, const RunResult& today) {
  std::vector<Loser> losers;
  const std::map<std::string, StorageReads>& tables = today.storage.value().tables;
  for (const auto& [name, after] : change.advice.result.storage.value().tables) {
    const double before = tables.contains(name) ? tables.at(name).reads : 0;
    if (after.reads > 1.05 * before + today.for_whole_server(10))
      losers.push_back({name, before, after.reads});
  }
  return losers;
}

std::string title_of(const Change& change) {
  std::vector<std::string> titles;
  titles.reserve(change.proposals.size());
  for (const Proposal& proposal : change.proposals) titles.push_back(proposal.title);
  return join(titles, "; ");
}

// Of the JVM where it has to grow, and else of the cache, which may be on a disk.
uint64_t extra_memory(const Change& change, const Counsel& counsel) {
  if (!change.needs_memory) return 0;
  const Deployment& was = counsel.today_measured.deployment;
  const Deployment& now = change.advice.deployment;
  if (now.server && was.server && now.total_memory() > was.total_memory())
    return now.total_memory() - was.total_memory();
  const uint64_t bytes = change.run.capacity + change.run.l1_capacity;
  return bytes - std::min(bytes, counsel.today.capacity + counsel.today.l1_capacity);
}

std::optional<double> observed_hit_ratio(const RunResult& run) {
  if (!run.observed) return std::nullopt;
  return ratio(run.observed->hits, run.observed->reads);
}

// Within a point of the warm range.
bool agrees(const RunResult& run, double observed) {
  const Range& range = run.warm.value().hit_ratio;
  return observed >= range.low - 0.01 && observed <= range.high + 0.01;
}

double longer_capture(const Counsel& counsel) {
  return 2 * std::max(counsel.today_measured.result.warm.value().reads_to_settle,
                      static_cast<double>(counsel.trace.reads));
}

Json change_json(const Change& change, const Counsel& counsel, const Instructions& steps) {
  const RunResult& today = counsel.today_measured.result;
  const std::optional<double> rate = today.storage_reads_per_second();
  Json losers = Json::array();
  for (const Loser& loser : losers_of(change, today))
    losers.push_back(fields({{"name", loser.name},
                             {"storage_reads_before", loser.before},
                             {"storage_reads_after", loser.after}}));
  Json properties = Json::object();
  for (const auto& [key, value] : steps.properties) properties[key] = value;
  return fields(
      {{"title", title_of(change)},
       {"needs_memory", change.needs_memory},
       {"extra_memory_bytes", extra_memory(change, counsel)},
       {"set", steps.set},
       {"flags", steps.flags},
       {"command", steps.command},
       {"storage_reads", change.advice.result.storage_reads()},
       {"storage_reads_saved", change.reads_saved},
       {"storage_reads_saved_per_second", rate ? Json(*rate * change.reads_saved) : Json()},
       {"storage_bytes_saved", change.bytes_saved},
       {"held_out_saving", change.held_out_saved},
       {"losers", std::move(losers)},
       {"properties", std::move(properties)},
       {"hbase_site", steps.properties.empty() ? Json() : Json(site_xml(steps.properties))},
       {"remove", steps.remove},
       {"jvm_options", steps.jvm_options.empty() ? Json() : Json(steps.jvm_options)},
       {"alter", steps.alter},
       {"notes", steps.notes}});
}

std::string whole_percent(double share) {
  return fmt::format("{:.0f}%", std::floor(100 * std::abs(share)));
}

std::string saving_text(const Change& change, const Counsel& counsel) {
  const RunResult& today = counsel.today_measured.result;
  const std::optional<double> rate = today.storage_reads_per_second();
  std::string text = wrapped(
      fmt::format("Saves {} of the storage reads{}, and {} on the part of the trace that did not "
                  "choose it. Bytes read {} by {}.",
                  whole_percent(change.reads_saved),
                  rate ? fmt::format(" ({:.1f} a second)", *rate * change.reads_saved) : "",
                  whole_percent(change.held_out_saved), change.bytes_saved < 0 ? "rise" : "fall",
                  whole_percent(change.bytes_saved)),
      5);
  if (change.needs_memory) {
    text += wrapped(
        fmt::format(
            "It takes {} more, for {} at {}.",
            format_bytes(round_up_for_print(static_cast<double>(extra_memory(change, counsel)))),
            change.advice.result.policy, safe_size_text(change.advice.result)),
        5);
  }
  std::vector<std::string> losers;
  for (const Loser& loser : losers_of(change, today)) {
    losers.push_back(fmt::format(
        "{}, whose storage reads rise from {} to {}", printable(loser.name, 60),
        format_count(std::llround(loser.before)), format_count(std::llround(loser.after))));
  }
  return text +
         wrapped(losers.empty() ? "No table loses." : "Who loses: " + join(losers, "; ") + ".", 5);
}

// Lines to paste are never wrapped.
std::string steps_text(const Instructions& steps) {
  std::string text;
  const auto add = [&](const std::string& heading, const std::vector<std::string>& lines) {
    if (!lines.empty())
      text += fmt::format("     {}:\n       {}\n", heading, join(lines, "\n       "));
  };
  std::vector<std::string> properties;
  for (const auto& property : steps.properties) {
    const std::vector<std::string> lines = split(site_xml({property}), '\n');
    properties.push_back(join({lines.begin() + 1, lines.end() - 1}, ""));
  }
  add("In the HBase shell, which reopens the table's regions", steps.alter);
  add("In hbase-site.xml, and then restart", properties);
  add("Delete from hbase-site.xml", steps.remove);
  if (!steps.jvm_options.empty()) add("In HBASE_REGIONSERVER_OPTS", {steps.jvm_options});
  for (const std::string& note : steps.notes) text += wrapped(note, 5);
  return text;
}

std::string today_section(const Counsel& counsel) {
  const RunResult& today = counsel.today_measured.result;
  const std::optional<double> rate = today.storage_reads_per_second();
  std::string text =
      "\n" + today_text(today) +
      fmt::format("  {} reads from storage{}\n", format_count(std::llround(today.storage_reads())),
                  rate ? fmt::format(", or {:.1f} a second", *rate) : "");
  const std::optional<double> observed = observed_hit_ratio(today);
  if (!observed)
    return text + "  The trace has no answers of the real cache to check that against.\n";
  const char* const verdict =
      !agrees(today, *observed)
          ? "so the simulation DISAGREES. Mend that before you follow any advice."
      : std::abs(*observed - today.reads.hit_ratio()) > 0.01 ? "which that range allows."
                                                             : "so the simulation agrees.";
  return text +
         wrapped(fmt::format("The server observed {}, {}", format_percent(*observed), verdict), 2);
}

}  // namespace

Json counsel_json(const Counsel& counsel, const Experiment& experiment, const Rerun& rerun) {
  const RunResult& today = counsel.today_measured.result;
  const auto json_for = [&](const Change& change) {
    return change_json(change, counsel, {change, counsel, experiment, rerun});
  };
  Json changes = Json::array();
  for (const Change& change : counsel.changes) changes.push_back(json_for(change));
  const std::optional<double> observed = observed_hit_ratio(today);
  const bool is_short = counsel.verdict == Counsel::Verdict::capture_longer;
  Json json = fields(
      {{"schema", result_schema},
       {"verdict", counsel_verdict_names[static_cast<size_t>(counsel.verdict)]},
       {"today", today_json(today, rerun)},
       {"observed_hit_ratio", or_null(observed)},
       {"agrees_with_observed", observed ? Json(agrees(today, *observed)) : Json()},
       {"changes", std::move(changes)},
       {"together", counsel.together ? json_for(*counsel.together) : Json()},
       {"longer_capture", is_short ? capture_json(longer_capture(counsel), counsel.trace) : Json()},
       {"enough_bytes", counsel.smaller ? Json(counsel.smaller->capacity_bytes) : Json()}});
  json.update(json_of(Results{counsel.trace, {today}, counsel.warnings}));
  return json;
}

std::string counsel_text(const Counsel& counsel, const Experiment& experiment, const Rerun& rerun) {
  std::string text = describe_trace(counsel.trace) + today_section(counsel);
  if (counsel.verdict == Counsel::Verdict::capture_longer) {
    return text + "\n" +
           wrapped(fmt::format("Capture for longer. Most misses here are first reads, which a "
                               "running server or a larger cache may have hit, so this trace "
                               "cannot tell what would "
                               "help. Capture for at least {}.",
                               capture_length(longer_capture(counsel), counsel.trace)),
                   0);
  }
  if (counsel.verdict == Counsel::Verdict::capture_all) {
    return text + "\n" +
           wrapped(
               "Capture all blocks. This cache is too small to shrink to the sample, so this trace "
               "cannot tell what would help.",
               0);
  }
  if (counsel.changes.empty()) text += "\nNothing worth changing.\n";
  if (counsel.smaller)
    text += wrapped(
        fmt::format("On these reads, {} would do as well. `bcsim plan` finds the least that does.",
                    counsel.smaller->size_text()),
        2);

  size_t free_changes = 0;
  for (size_t i = 0; i < counsel.changes.size(); ++i) {
    const Change& change = counsel.changes[i];
    if (!change.needs_memory && free_changes++ == 0)
      text += "\nChanges that need no more memory, best first\n";
    if (change.needs_memory && i == free_changes) text += "\nChanges that need more memory\n";
    text +=
        fmt::format("\n  {}. {}\n{}{}", i + 1, printable(title_of(change), 200),
                    saving_text(change, counsel), steps_text({change, counsel, experiment, rerun}));
    const bool is_last_free = !change.needs_memory && (i + 1 == counsel.changes.size() ||
                                                       counsel.changes[i + 1].needs_memory);
    if (!is_last_free || i == 0) continue;
    text += counsel.together
                ? fmt::format("\n  1 to {} together\n{}", i + 1,
                              saving_text(*counsel.together, counsel))
                : "\n  Together they save no more than the first alone, so choose one.\n";
  }
  return text;
}

}  // namespace bcsim
