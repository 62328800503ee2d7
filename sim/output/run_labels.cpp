#include "sim/output/run_labels.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include <fmt/core.h>

#include "common/text.hpp"
#include "sim/output/text_table.hpp"
#include "sim/thresholds.hpp"

namespace bcsim {
namespace {

// The settings whose values differ between runs of one policy and release.
std::string varying_settings(const RunResult& run, const std::vector<RunResult>& runs) {
  std::vector<std::string> assignments;
  for (const Settings::Resolved& own : run.settings) {
    const auto differs = [&](const Settings::Resolved& other) {
      return other.setting.key == own.setting.key && other.text != own.text;
    };
    if (std::ranges::any_of(runs, [&](const RunResult& other) {
          return other.policy == run.policy && other.release == run.release &&
                 std::ranges::any_of(other.settings, differs);
        })) {
      assignments.push_back(fmt::format("{}={}", own.setting.key, own.text));
    }
  }
  return join(assignments, " ");
}

}  // namespace

RunLabels::RunLabels(const std::vector<RunResult>& runs) {
  std::map<std::string, std::set<Release>> releases;
  for (const RunResult& run : runs) {
    if (run.release) releases[run.policy].insert(*run.release);
  }
  std::map<std::string, size_t> marks;
  for (const RunResult& run : runs) {
    std::string cache = run.policy;
    if (run.release && releases[run.policy].size() > 1) cache += " " + run.release->name();
    if (const std::string settings = varying_settings(run, runs); !settings.empty()) {
      const auto [mark, is_new] = marks.emplace(settings, marks.size() + 1);
      cache += fmt::format(" [{}]", mark->second);
      if (is_new) legend += wrapped(fmt::format("[{}] {}", mark->second, settings), 2);
    }
    caches.push_back(cache);
    sizes.push_back(run.size_text());
  }

  std::map<Release, std::vector<std::string>, std::greater<>> policies_of;
  for (const auto& [policy, used] : releases) {
    if (used.size() == 1) policies_of[*used.begin()].push_back(policy);
  }
  for (const auto& [release, policies] : policies_of) {
    legend += wrapped(fmt::format("As in HBase {}: {}", release.name(), join(policies, ", ")), 2);
  }
  if (std::ranges::count(runs, "belady", &RunResult::policy) > 0)
    legend += "  belady knows the future, but is optimal only for blocks of equal size\n";
  if (std::ranges::count(runs, Method::bound, &RunResult::method) > 0)
    legend += "  pfoo-l is an upper bound: no policy can pass it, and none need reach it\n";
}

std::string describe_time(const TraceSummary& trace) {
  const auto text = [](Nanos time) { return format_duration(static_cast<double>(time)); };
  if (trace.duration <= 0) return "";
  if (text(trace.observed_time()) == text(trace.duration)) return ", over " + text(trace.duration);
  return fmt::format(", over {} within {}", text(trace.observed_time()), text(trace.duration));
}

std::string describe_trace(const TraceSummary& trace) {
  std::string text =
      wrapped(fmt::format("Trace {} ({})", join(trace.paths, ", "), trace.format), 0);
  text +=
      fmt::format("  {} reads of {} blocks, footprint {}{}\n", format_count(trace.reads),
                  format_count(trace.blocks),
                  format_bytes(static_cast<double>(trace.footprint_bytes)), describe_time(trace));
  if (trace.has_totals) {
    text += wrapped(
        fmt::format("A sample of {} of the blocks gives the misses, and all {} reads were counted. "
                    "Caches shrink to match, and counts are the sample's share",
                    format_percent(trace.sample_rate), format_count(trace.counted_reads)),
        2);
  } else if (trace.sample_rate < 1) {
    text += fmt::format(
        "  A sample of {} of the blocks: caches shrink to match, and counts are the sample's\n",
        format_percent(trace.sample_rate));
  }
  for (const std::string& assumption : trace.assumptions)
    text += wrapped("Assumed: " + assumption, 2);
  return text;
}

std::string describe_reads(const RunResult& run) {
  std::string text;
  if (run.warmup_reads > 0)
    text += fmt::format("  Measured after a warm-up of {} reads\n", format_count(run.warmup_reads));
  return text + fmt::format(
                    "  {} cold misses ({}): first reads, which miss in a replay but may hit on a "
                    "running server\n",
                    format_count(run.reads.cold_misses),
                    format_percent(ratio(run.reads.cold_misses, run.reads.reads)));
}

std::string warm_cell(const RunResult& run) {
  return run.warm ? warm_cell(run.warm->hit_ratio) : "";
}

std::string warm_cell(const Range& hit_ratio) {
  if (hit_ratio.high - hit_ratio.low < threshold::wide_range) return "";
  return fmt::format("{:.1f}-{:.1f}%", std::floor(1000 * hit_ratio.low) / 10,
                     std::ceil(1000 * hit_ratio.high) / 10);
}

std::string warm_legend(const std::vector<RunResult>& runs) {
  const auto is_shown = [](const RunResult& run) { return !warm_cell(run).empty(); };
  if (std::ranges::none_of(runs, is_shown)) return "";
  return "  warm: the range for a cache that was already running when the trace began\n";
}

}  // namespace bcsim
