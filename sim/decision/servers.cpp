#include "sim/decision/servers.hpp"

#include <algorithm>

#include "common/text.hpp"
#include "sim/decision/phrases.hpp"
#include "sim/output/run_labels.hpp"
#include "sim/output/text_table.hpp"
#include "sim/thresholds.hpp"
#include "sim/trials/outliers.hpp"
#include "traces/gaps.hpp"

namespace bcsim::decision {
namespace {

using trials::Outcome;

std::string rate_cell(const Outcome& outcome, double amount) {
  const std::optional<double> rate = outcome.per_second(amount);
  return rate ? fmt::format("{:.1f}", *rate) : "";
}

std::string gain_text(const Outcome& before, const Outcome& after) {
  const double share = search::Saving::between(before, after).reads;
  if (whole_percent(share) == "0%") return before.server + " stays as it is";
  if (share < -1) {
    return fmt::format("{} goes from {} to {} storage reads", before.server,
                       count_text(before.storage_reads), count_text(after.storage_reads));
  }
  return fmt::format("{} {} {}", before.server, share > 0 ? "saves" : "loses",
                     whole_percent(share));
}

Sentences outlier_sentences(const Outcome& load) {
  std::vector<trials::Outlier> outliers = trials::outliers_of(load);
  if (outliers.empty()) return {};
  std::vector<std::string> phrases;
  phrases.reserve(outliers.size());
  for (const auto& [server, is_of_storage, factor] : outliers) {
    phrases.push_back(fmt::format(
        "{} ({} the median {})", server,
        factor > 1 ? fmt::format("{:.1f} times", factor) : whole_percent(factor) + " of",
        is_of_storage ? "storage reads" : "reads"));
  }
  return {caution("The load is uneven on {}. The cluster may need balancing more than memory.",
                  few_of(phrases))};
}

Sentences length_sentences(const trials::Cluster& cluster) {
  const auto length = [](const trials::Member& member) { return member.trace().observed_time(); };
  const trials::Member& shortest = *std::ranges::min_element(cluster.members, {}, length);
  const trials::Member& longest = *std::ranges::max_element(cluster.members, {}, length);
  if (ratio(length(longest), length(shortest)) < threshold::uneven_lengths) return {};
  return {caution(
      "The capture of {} lasts {}, and that of {} only {}. The longer ones weigh more in each sum.",
      longest.name(), format_duration(static_cast<double>(length(longest))), shortest.name(),
      format_duration(static_cast<double>(length(shortest))))};
}

Sentences timing_sentences(const trials::Cluster& cluster) {
  const auto start = [](const trials::Member& member) { return member.trace().start; };
  const trials::Member& first = *std::ranges::min_element(cluster.members, {}, start);
  const trials::Member& last = *std::ranges::max_element(cluster.members, {}, start);
  const Nanos between = start(last) - start(first) - first.trace().duration;
  if (between <= Gaps::longest_pause) return {};
  return {caution("The capture of {} began {} after that of {} ended, so their loads may differ.",
                  last.name(), format_duration(static_cast<double>(between)), first.name())};
}

Section set_ups_section(const trials::Cluster& cluster) {
  Sentences sentences;
  const ServerConfig& first = cluster.groups.front().configs().server();
  for (const trials::Replays& group : cluster.groups) {
    const ServerConfig& config = group.configs().server();
    const std::string what = &config == &first
                                 ? "HBase " + config.release.name()
                                 : "unlike the first, " + join(differences(first, config), "; ");
    sentences.push_back(note("{}: {}.", listed(names_of(group)), what));
  }
  return {fmt::format("The servers have {} set-ups", cluster.groups.size()),
          {{"Groups", sentences}}};
}

// Parts that are equal share one entry, under all their labels.
template <class Part, class Content>
auto merged(const std::vector<Part>& parts, Content&& content_of) {
  std::vector<std::pair<std::vector<std::string>, decltype(content_of(parts.front()))>> entries;
  for (const Part& part : parts) {
    const auto content = content_of(part);
    auto same = std::ranges::find(entries, content, [](const auto& entry) { return entry.second; });
    if (same == entries.end()) same = entries.insert(same, {{}, content});
    same->first.push_back(part.label);
  }
  return entries;
}

template <class Item>
void add_labelled(std::vector<Item>& all, const std::vector<std::string>& labels, size_t groups,
                  const std::vector<Item>& items) {
  for (Item item : items) {
    if (labels.size() < groups)
      item.text = fmt::format("On {}: {}", join(labels, ", and on "), item.text);
    all.push_back(std::move(item));
  }
}

gate::Procedure joined(const std::vector<GroupApproval>& parts, size_t groups,
                       gate::Procedure gate::Approval::*way) {
  const auto steps_for = [&](bool is_for_all) {
    return merged(parts, [&](const GroupApproval& part) {
      std::vector<gate::Step> steps = (part.approval.*way).steps;
      std::erase_if(steps, [&](const gate::Step& step) { return step.is_for_all != is_for_all; });
      return steps;
    });
  };
  const auto edits =
      merged(parts, [&](const GroupApproval& part) { return (part.approval.*way).edits; });
  gate::Procedure all{edits.front().second};
  if (edits.front().first.size() < groups)
    all.edits = {.alter = all.edits.alter, .major_compact = all.edits.major_compact};
  for (const GroupApproval& part : parts)
    all.cooling = std::max(all.cooling, (part.approval.*way).cooling);
  for (const auto& [labels, steps] : steps_for(false))
    add_labelled(all.steps, labels, groups, steps);
  for (const auto& [labels, steps] : steps_for(true)) {
    for (const gate::Step& step : steps) {
      if (std::ranges::count(all.steps, step) == 0) all.steps.push_back(step);
    }
  }
  return all;
}

}  // namespace

std::string few_of(std::vector<std::string> names) {
  if (const size_t count = names.size(); count > threshold::most_named_servers) {
    names.resize(threshold::most_named_servers - 1);
    names.push_back(format_count(count - names.size()) + " more");
  }
  return listed(names);
}

std::vector<std::string> names_of(const trials::Replays& group) {
  std::vector<std::string> names(group.members().size());
  std::ranges::transform(group.members(), names.begin(), &trials::Member::name);
  return names;
}

std::string label_of(const trials::Replays& group) {
  const size_t count = group.members().size();
  if (count <= threshold::most_named_servers) return listed(names_of(group));
  return fmt::format("the {} servers that are set up as {}", count, group.first().name());
}

std::string describe_servers(const trials::Cluster& cluster, const std::string& opening) {
  std::vector<std::string> names(cluster.members.size());
  std::ranges::transform(cluster.members, names.begin(), &trials::Member::name);
  const TraceSummary& trace = cluster.trace();
  std::string text = wrapped(terminal_safe(opening + few_of(names)), 0);
  text += fmt::format("  {} reads of {} blocks{}\n", format_count(trace.reads),
                      format_count(trace.blocks), describe_time(trace));
  for (const std::string& assumption : trace.assumptions)
    text += wrapped("Assumed: " + assumption, 2);
  return text;
}

Section servers_table(std::string title, const Outcome* before, const Outcome& after) {
  Section section{
      .title = std::move(title),
      .table = {{"server", "reads/s", "hit ratio today", "hit ratio", "storage reads/s"}},
      .is_detail = after.servers.size() > threshold::most_listed_servers};
  for (size_t i = 0; i < after.servers.size(); ++i) {
    const Outcome& server = *after.servers[i];
    section.table.push_back(
        {server.server, rate_cell(server, server.reads),
         before != nullptr ? format_percent(before->servers[i]->hit_ratio()) : "",
         format_percent(server.hit_ratio()), rate_cell(server, server.storage_reads)});
  }
  return section;
}

Sentences servers_remark(const Outcome& before, const Outcome& after) {
  if (before.servers.size() < 2) return {};
  std::vector<std::pair<double, std::string>> gains;
  size_t losers = 0;
  for (size_t i = 0; i < before.servers.size(); ++i) {
    const Outcome& was = *before.servers[i];
    const Outcome& now = *after.servers[i];
    gains.emplace_back(search::Saving::between(was, now).reads, gain_text(was, now));
    losers += now.storage_reads > was.storage_reads ? 1 : 0;
  }
  if (gains.size() > threshold::most_named_servers) {
    const auto [worst, best] = std::ranges::minmax(gains);
    return {note("At best {}, and at worst {}. Storage reads rise on {} of the {} servers.",
                 best.second, worst.second, losers == 0 ? "none" : format_count(losers),
                 gains.size())};
  }
  std::vector<std::string> phrases(gains.size());
  std::ranges::transform(gains, phrases.begin(), &std::pair<double, std::string>::second);
  return {note("By server, {}.", listed(phrases))};
}

Sentences left_out_remark(const trials::Cluster& cluster) {
  if (cluster.left_out.empty()) return {};
  std::vector<std::string> names(cluster.left_out.size());
  std::ranges::transform(cluster.left_out, names.begin(), &trials::LeftOut::name);
  return {caution("This leaves out {}, so nothing here has been checked there.", few_of(names))};
}

void add_cluster_remarks(Decision& decision, const trials::Cluster& cluster, const Outcome& load) {
  Sentences sentences = left_out_remark(cluster);
  append(sentences, outlier_sentences(load));
  append(sentences, length_sentences(cluster));
  append(sentences, timing_sentences(cluster));
  decision.sections.front().paragraphs.push_back({"The servers", sentences});
  if (cluster.groups.size() > 1)
    decision.sections.insert(decision.sections.begin() + 1, set_ups_section(cluster));
}

Sentences joined(const std::vector<GroupSentences>& parts, size_t groups) {
  Sentences all;
  for (const auto& [labels, sentences] :
       merged(parts, [](const GroupSentences& part) { return part.sentences; }))
    add_labelled(all, labels, groups, sentences);
  return all;
}

gate::Approval joined(const std::vector<GroupApproval>& parts, size_t groups) {
  if (groups == 1) return parts.front().approval;
  return {joined(parts, groups, &gate::Approval::apply),
          joined(parts, groups, &gate::Approval::undo)};
}

}  // namespace bcsim::decision
