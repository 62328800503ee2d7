#include "sim/decision/clock.hpp"

#include <algorithm>

#include "sim/decision/phrases.hpp"
#include "sim/output/json_fields.hpp"
#include "sim/search/saving.hpp"

namespace bcsim::decision {
namespace {

using trials::Outcome;

struct WorseHour {
  double rise() const { return after - before; }

  std::string server;
  Nanos start;
  double before;
  double after;
};

// A time that is this late counts from 1970, and not from the start of its trace.
constexpr Nanos earliest_date = 1'000'000'000 * second;

std::string clock_text(Nanos time) {
  const Nanos shown = time < earliest_date ? std::max<Nanos>(0, time) : time % day;
  return fmt::format("{:02}:{:02}", shown / hour, shown % hour / minute);
}

std::string span_text(Nanos start, Nanos length) {
  return fmt::format("from {} to {} {}", clock_text(start), clock_text(start + length),
                     start < earliest_date ? "in the trace" : "UTC");
}

// An hour may begin with any stretch. Of those that overlap, the one with the largest rise counts.
std::vector<WorseHour> losses_on(const Outcome& before, const Outcome& after) {
  const Timeline& timeline = after.timeline;
  const auto& old = before.timeline.stretches;
  std::vector<WorseHour> all;
  for (auto first = timeline.stretches.begin(); first != timeline.stretches.end(); ++first) {
    WorseHour one{before.server, first->first * timeline.step, 0, 0};
    for (auto part = first;
         part != timeline.stretches.end() && part->first * timeline.step < one.start + hour;
         ++part) {
      one.before += old.contains(part->first) ? old.at(part->first).storage_reads() : 0;
      one.after += part->second.storage_reads();
    }
    if (search::is_a_loss(one.before, one.after, before.read_weight)) all.push_back(one);
  }
  std::ranges::stable_sort(all, std::greater(), &WorseHour::rise);
  std::vector<WorseHour> apart;
  for (const WorseHour& one : all) {
    const auto overlaps = [&](const WorseHour& other) {
      return std::abs(other.start - one.start) < hour;
    };
    if (std::ranges::none_of(apart, overlaps)) apart.push_back(one);
  }
  return apart;
}

// The largest rise comes first.
std::vector<WorseHour> hours_that_lose(const Outcome& before, const Outcome& after) {
  std::vector<WorseHour> found;
  const std::vector<const Outcome*> were = servers_of(before);
  const std::vector<const Outcome*> are = servers_of(after);
  for (size_t i = 0; i < were.size(); ++i) {
    if (were[i]->duration > hour)
      std::ranges::copy(losses_on(*were[i], *are[i]), std::back_inserter(found));
  }
  std::ranges::stable_sort(found, std::greater(), &WorseHour::rise);
  return found;
}

double in_seconds(Nanos time) { return ratio(time, second); }

}  // namespace

Sentences worse_hours(const Outcome& before, const Outcome& after) {
  const std::vector<WorseHour> hours = hours_that_lose(before, after);
  if (hours.empty()) return {};
  std::set<Nanos> starts;
  for (const WorseHour& one : hours) starts.insert(one.start / hour);
  const WorseHour& worst = hours.front();
  return {caution(
      "It loses in {}: {}{}, storage reads rise from {} to {}.",
      starts.size() == 1 ? "one hour" : fmt::format("{} hours, most in this one", starts.size()),
      span_text(worst.start, hour), worst.server.empty() ? "" : " on " + worst.server,
      count_text(worst.before), count_text(worst.after))};
}

Json worse_hours_json(const Outcome& before, const Outcome& after) {
  Json json = Json::array();
  for (const WorseHour& one : hours_that_lose(before, after)) {
    json.push_back(fields({{"start", in_seconds(one.start)},
                           {"server", one.server.empty() ? Json() : Json(one.server)},
                           {"storage_reads_before", one.before},
                           {"storage_reads_after", one.after}}));
  }
  return json;
}

// A cluster's rate is the sum of its servers' own, as each may have seen another part of a stretch.
Json timeline_json(const Outcome& outcome) {
  const Nanos step = outcome.timeline.step;
  if (step == 0) return {};
  std::map<int64_t, double> rates;
  for (const Outcome* server : servers_of(outcome)) {
    for (const auto& [number, stretch] : server->timeline.in_steps_of(step).stretches) {
      if (2 * stretch.observed_time >= step)
        rates[number] += stretch.storage_reads() / in_seconds(stretch.observed_time);
    }
  }
  Json json = fields({{"step_seconds", in_seconds(step)},
                      {"starts", Json::array()},
                      {"storage_reads_per_second", Json::array()}});
  for (const auto& [number, rate] : rates) {
    json["starts"].push_back(in_seconds(number * step));
    json["storage_reads_per_second"].push_back(rate);
  }
  return json;
}

Sentences peak_remarks(const search::Target& target, const Outcome& outcome) {
  if (target.peak == 0) return {};
  const Outcome& server = target.tightest_server(outcome);
  const search::Peak peak = target.worst_stretch(server);
  if (peak.observed_time == 0)
    return {caution(
        "No stretch of that length has enough reads to judge, so this is for the whole trace.")};
  Sentences sentences = {note(
      "The worst stretch is {}{}. It has a hit ratio of {}, and {:.1f} storage reads a second.",
      span_text(peak.start, target.peak), server.server.empty() ? "" : " on " + server.server,
      format_percent(1 - peak.misses / peak.reads),
      peak.storage_reads() / in_seconds(peak.observed_time))};
  const Nanos first = server.timeline.stretches.begin()->first * server.timeline.step;
  if (peak.start < first + target.peak && server.cold_misses > 0) {
    sentences.push_back(
        caution("That is the trace's start, where the replay still misses blocks that a running "
                "server may hold. Leave it out with --warmup."));
  }
  return sentences;
}

Json peak_json(const search::Target& target, const Outcome& outcome) {
  if (target.peak == 0) return {};
  const search::Peak peak = target.worst_stretch(target.tightest_server(outcome));
  if (peak.observed_time == 0) return {};
  return fields(
      {{"start", in_seconds(peak.start)},
       {"seconds", in_seconds(target.peak)},
       {"hit_ratio", 1 - peak.misses / peak.reads},
       {"storage_reads_per_second", peak.storage_reads() / in_seconds(peak.observed_time)}});
}

}  // namespace bcsim::decision
