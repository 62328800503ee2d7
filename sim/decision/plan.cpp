#include "sim/decision/plan.hpp"

#include <algorithm>

#include "common/text.hpp"
#include "sim/decision/clock.hpp"
#include "sim/decision/phrases.hpp"
#include "sim/decision/recommended.hpp"
#include "sim/decision/servers.hpp"
#include "sim/output/run_labels.hpp"

namespace bcsim::decision {
namespace {

using search::CachePlan;
using search::CurvePoint;

RunLabels labels_of(const Planned& planned) {
  std::vector<RunResult> runs;
  runs.reserve(planned.largest.size());
  for (const ServerConfig& config : planned.largest)
    runs.push_back(planned.replays.run_of(config)->blank_result());
  return RunLabels(runs);
}

std::string storage_rate_cell(const trials::Outcome& outcome) {
  const std::optional<double> rate = outcome.per_second(outcome.storage_reads);
  return rate ? fmt::format("{:.1f}", *rate) : "";
}

std::string overview_cell(const trials::Outcome& outcome) {
  const std::string warm = warm_cell(outcome.warm_hit_ratio);
  return (outcome.is_exact ? "" : "~") +
         (warm.empty() ? format_percent(outcome.hit_ratio()) : warm);
}

// It goes up to the size at which the last curve levels off.
Section overview_section(const Planned& planned, const RunLabels& labels) {
  Section section{.title = "Hit ratio by size", .table = {labels.caches}};
  section.table.front().insert(section.table.front().begin(), "size");
  bool has_range = false;
  bool has_estimate = false;
  for (const uint64_t size : search::overview_sizes(
           planned.replays.census(), planned.plans.front().curve.back().shape.capacity)) {
    std::vector<std::string> row = {format_bytes(static_cast<double>(size))};
    bool rises = false;
    for (const CachePlan& plan : planned.plans) {
      // HBase's floats may have moved the size a little.
      const auto point = std::ranges::find_if(plan.curve, [&](const CurvePoint& other) {
        return std::abs(ratio(other.shape.capacity, size) - 1) < 1e-5;
      });
      const bool ran = point != plan.curve.end();
      row.push_back(ran ? overview_cell(point->outcome) : "-");
      has_range |= ran && !warm_cell(point->outcome.warm_hit_ratio).empty();
      has_estimate |= ran && !point->outcome.is_exact;
      rises |=
          !ran || point->outcome.hit_ratio() + 1e-4 < plan.curve[plan.ceiling].outcome.hit_ratio();
    }
    if (std::ranges::count(row, "-") < std::ssize(planned.plans)) section.table.push_back(row);
    if (!rises) break;
  }
  Sentences key;
  for (const std::string& line : split(labels.legend, '\n')) key.push_back({line});
  if (has_range)
    key.push_back(note("A range is for a cache that was already running when the trace began."));
  if (has_estimate) key.push_back(note("~ marks an estimate from a sample of the blocks."));
  section.paragraphs.push_back({"Key", key});
  return section;
}

std::string capture_advice(const CachePlan& plan, const trials::Replays& replays) {
  return fmt::format("capture {}for at least {}, and give --warmup auto",
                     longest_trace(replays).sample_rate < 1 ? "all blocks " : "",
                     longer_capture_text(plan.longer_capture.value(), replays));
}

Sentence why_not_reached(const CachePlan& plan, const std::string& name, const Planned& planned) {
  if (plan.verdict() == CachePlan::Verdict::rejected)
    return caution("{} would reach it, but is rejected: {}.", name, plan.rejected.back().reason);
  const trials::Outcome& ceiling = deciding_server(plan, planned);
  const std::string replayed =
      fmt::format("The replay {}gets at most {}{}: {}.",
                  ceiling.server.empty() ? "" : "of " + ceiling.server + " ",
                  format_percent(ceiling.hit_ratio()),
                  planned.target.storage_rate
                      ? fmt::format(", or {} storage reads a second", storage_rate_cell(ceiling))
                      : "",
                  ceiling_cause(plan, planned));
  if (!plan.lower_bound)
    return note("{} cannot reach it, even if it had been running before the trace began. {}", name,
                replayed);
  return note(
      "This trace cannot tell whether {} reaches it; that takes {} or more. {} To find out, {}.",
      name, format_bytes(static_cast<double>(*plan.lower_bound)),
      replayed + " A running server would have begun with other blocks, and may get more or less.",
      capture_advice(plan, planned.replays));
}

Sentences remarks_on(const CachePlan& plan, const std::string& name, const Planned& planned) {
  Sentences sentences = peak_remarks(
      planned.target, plan.recommended ? plan.recommended->outcome : plan.curve.back().outcome);
  if (!plan.recommended) {
    sentences.insert(sentences.begin(), why_not_reached(plan, name, planned));
    return sentences;
  }
  const uint64_t size = shape_of(plan.recommended->config).capacity;
  if (plan.too_small)
    sentences.push_back(
        caution("A smaller {} would reach it, but {}.", name, plan.too_small->reason));
  if (plan.longer_capture) {
    sentences.push_back(note("{} needs between {} and {} on a running server. To narrow that, {}.",
                             name, format_bytes(static_cast<double>(plan.lower_bound.value())),
                             safe_bytes(size), capture_advice(plan, planned.replays)));
  }
  const auto dip = std::ranges::find_if(
      plan.curve.rbegin(), plan.curve.rend(),
      [&](const CurvePoint& point) { return planned.target.margin(point.outcome) < 0; });
  if (dip != plan.curve.rend() && dip->shape.capacity > size && dip->outcome.is_exact) {
    sentences.push_back(
        note("{} is not monotone here: at {} it falls short again, with {}.", name,
             safe_size(dip->shape),
             format_percent(planned.target.tightest_server(dip->outcome).hit_ratio())));
  }
  return sentences;
}

Section verdicts_section(const Planned& planned, const RunLabels& labels) {
  Section section{
      "For " + planned.target.describe(),
      {{certainty_label}},
      {{"policy", "verdict", "size", "hit ratio", "storage reads/s", "JVM memory", "knee"}}};
  for (size_t i = 0; i < planned.plans.size(); ++i) {
    const CachePlan& plan = planned.plans[i];
    std::vector<std::string> row = {
        labels.caches[i], std::string(plan_verdicts[static_cast<size_t>(plan.verdict())])};
    if (const auto& found = plan.recommended) {
      const std::optional<MemoryAccount> memory = search::memory_of(*found);
      row.insert(row.end(),
                 {safe_size(shape_of(found->config)), format_percent(found->outcome.hit_ratio()),
                  storage_rate_cell(found->outcome), memory ? safe_bytes(memory->total()) : ""});
    }
    row.resize(section.table.front().size() - 1);
    row.push_back(safe_size(plan.curve[plan.knee].shape));
    section.table.push_back(row);
    append(section.paragraphs.front().sentences, remarks_on(plan, labels.caches[i], planned));
  }
  section.paragraphs.front().sentences.push_back(
      note("The knee is the size from which more memory pays less."));
  return section;
}

Sentence plan_headline(const Planned& planned, bool has_other_groups) {
  const CachePlan& best = planned.best();
  const std::string& decider = deciding_server(best, planned).server;
  std::string goal = planned.target.describe();
  if (best.recommended) {
    if (!decider.empty()) {
      goal += fmt::format(" on {}; {} decides the size",
                          has_other_groups ? label_of(planned.replays) : "every server", decider);
      if (has_other_groups) goal += ". The other set-ups follow";
    }
    return note("Use {} to reach {}", cache_name(best.recommended->config), goal);
  }
  const bool is_rejected = best.verdict() == CachePlan::Verdict::rejected;
  if (!decider.empty()) goal += " on " + (is_rejected ? label_of(planned.replays) : decider);
  if (best.verdict() == CachePlan::Verdict::unknown)
    return note("This trace cannot tell which size reaches {}", goal);
  return note("No {}size of these caches reaches {}", is_rejected ? "safe " : "", goal);
}

void add_plan(Decision& decision, const Planned& planned) {
  const CachePlan& best = planned.best();
  const RunLabels labels = labels_of(planned);
  if (planned.today) warn_of(decision, planned.today->config, planned.replays, true);
  for (const CachePlan& plan : planned.plans) {
    if (plan.recommended) warn_of(decision, plan.recommended->config, planned.replays, false);
  }
  std::optional<Recommended> recommended;
  if (best.recommended) {
    recommended.emplace(*best.recommended, planned.today ? &*planned.today : nullptr,
                        planned.site_path, planned.replays);
    decision.sections.push_back(recommended->summary());
  }
  decision.sections.push_back(verdicts_section(planned, labels));
  if (planned.today) {
    decision.sections.push_back(
        today_section({{planned.today->config, planned.replays}}, planned.today->outcome));
  }
  if (best.recommended && planned.replays.is_cluster()) {
    decision.sections.push_back(servers_table("Each server, with the recommended cache",
                                              planned.today ? &planned.today->outcome : nullptr,
                                              best.recommended->outcome));
  }
  decision.sections.push_back(overview_section(planned, labels));
  if (recommended) {
    recommended->finish(decision, rejections_of(planned));
  } else {
    add_rejected(decision, rejections_of(planned));
  }
}

}  // namespace

const trials::Outcome& deciding_server(const CachePlan& plan, const Planned& planned) {
  if (plan.recommended) return planned.target.tightest_server(plan.recommended->outcome);
  const bool is_unknown = plan.verdict() == CachePlan::Verdict::unknown;
  return planned.target.tightest_server(
      plan.curve[plan.ceiling].outcome,
      is_unknown ? search::Target::Outlook::at_worst : search::Target::Outlook::at_best);
}

const Planned& deciding_group(const std::vector<Planned>& groups) {
  return *std::ranges::max_element(groups, {}, [](const Planned& planned) {
    const CachePlan& best = planned.best();
    return std::pair(best.verdict(),
                     best.recommended ? shape_of(best.recommended->config).capacity : 0);
  });
}

trials::Outcome load_of(const std::vector<Planned>& groups) {
  trials::Outcome sum;
  for (const Planned& planned : groups)
    sum += planned.today ? planned.today->outcome : planned.best().curve.back().outcome;
  return sum;
}

std::string ceiling_cause(const CachePlan& plan, const Planned& planned) {
  const trials::Outcome& outcome = planned.target.tightest_server(plan.curve.back().outcome);
  const trials::Losses& losses = outcome.losses;
  std::vector<std::string> causes;
  if (outcome.cold_misses > 0) {
    causes.push_back(
        fmt::format("{} of the reads are cold misses, the first read of a block in this trace",
                    format_percent(outcome.cold_misses / outcome.reads)));
  }
  std::vector<std::string> others;
  if (losses.evicted > 0)
    others.emplace_back(planned.replays.first().experiment().sizes.empty()
                            ? "evicted"
                            : "evicted at the --size given");
  if (losses.too_big > 0)
    others.push_back(fmt::format("too big for this cache ({} times)", count_text(losses.too_big)));
  if (losses.failed_inserts > 0) others.emplace_back("lost to failed inserts");
  if (outcome.caching_reads < outcome.reads) others.emplace_back("read without caching");
  if (losses.dropped > 0) others.emplace_back("dropped with their file or server");
  if (others.empty()) others.emplace_back("not admitted by this policy");
  if (const double rest = outcome.reads - outcome.hits - outcome.cold_misses; std::round(rest) > 0)
    causes.push_back(fmt::format("{} miss blocks that were {}",
                                 format_percent(rest / outcome.reads), join(others, ", or ")));
  return causes.empty() ? "every read hits" : join(causes, "; ");
}

std::vector<search::Rejection> rejections_of(const Planned& planned) {
  const RunLabels labels = labels_of(planned);
  const CachePlan& best = search::best_of(planned.plans);
  std::vector<search::Rejection> rejected;
  for (size_t i = 0; i < planned.plans.size(); ++i) {
    const CachePlan& plan = planned.plans[i];
    rejected.insert(rejected.end(), plan.rejected.begin(), plan.rejected.end());
    if (plan.recommended && &plan != &best) {
      rejected.push_back({fmt::format("Use {} at {}", labels.caches[i],
                                      safe_size(shape_of(plan.recommended->config))),
                          "it needs no less memory than the cache that is recommended"});
    } else if (!plan.recommended && plan.verdict() != CachePlan::Verdict::rejected) {
      rejected.push_back({"Use " + labels.caches[i], "no size of it is shown to reach the target"});
    }
  }
  return rejected;
}

Decision word_plan(const std::vector<Planned>& groups, const trials::Cluster& cluster) {
  Decision decision = begin_decision(cluster);
  const Planned& deciding = deciding_group(groups);
  decision.headline = plan_headline(deciding, groups.size() > 1);
  if (groups.size() > 1) {
    Section summary{
        fmt::format("The servers have {} set-ups, and each gets its own size", groups.size()),
        {{"For each"}}};
    for (const Planned& planned : groups) {
      summary.paragraphs.front().sentences.push_back(
          note("{}.", plan_headline(planned, true).text));
    }
    decision.sections.push_back(summary);
  }
  for (const Planned& planned : groups) {
    const size_t first = decision.sections.size();
    add_plan(decision, planned);
    if (groups.size() == 1) continue;
    for (Section& section : std::span(decision.sections).subspan(first))
      section.title = fmt::format("On {}: {}", label_of(planned.replays), section.title);
  }
  if (cluster.has_names()) add_cluster_remarks(decision, cluster, load_of(groups));
  return decision;
}

}  // namespace bcsim::decision
