// The sentences that several decisions share.
#pragma once

#include "sim/decision/decision.hpp"
#include "sim/search/saving.hpp"
#include "sim/search/search.hpp"
#include "sim/trials/cluster.hpp"

namespace bcsim::decision {

inline constexpr const char* gains_label = "What it gains";
inline constexpr const char* certainty_label = "How sure";
inline constexpr const char* costs_label = "What it costs";

template <class... Args>
Sentence note(fmt::format_string<Args...> text, Args&&... args) {
  return {fmt::format(text, std::forward<Args>(args)...)};
}
template <class... Args>
Sentence caution(fmt::format_string<Args...> text, Args&&... args) {
  return {fmt::format(text, std::forward<Args>(args)...), Severity::caution};
}
void append(Sentences& sentences, const Sentences& more);
// For a remark that was written to follow a colon.
std::string as_sentence(std::string remark);

std::string count_text(double count);
// It rounds down, so that it promises no more than was measured.
std::string whole_percent(double share);
// These round up, so that a cache of the printed size is large enough.
std::string safe_bytes(uint64_t bytes);
std::string safe_size(const CacheShape& shape);
std::string cache_name(const ServerConfig& config);

// The figure that HBase itself shows, if it is not the hit ratio.
std::optional<std::string> jmx_hit_ratio(const trials::Outcome& outcome);
// Such as "between 17% and 63%"; nothing if the range is too narrow to matter.
std::optional<std::string> range_text(const Range& saving);
// The length of captures that are so many times as long as these.
std::string longer_capture_text(double times, const trials::Replays& replays);
// The trace whose length that goes by.
const TraceSummary& longest_trace(const trials::Replays& replays);

// The cache that the servers of one set-up have.
struct Today {
  ServerConfig config;
  trials::Replays& replays;
};
// The servers' figures, and what the traces show to be wrong with them or cannot tell of them.
Section today_section(const std::vector<Today>& groups, const trials::Outcome& outcome);
// Says so if the advice rests on one server's capture.
Sentences one_server_remark(const trials::Replays& replays);
// What a change does to the JVM's memory, beyond what the options show at a glance.
Sentences memory_remarks(const search::Recommendation& change, const trials::Outcome* today);

struct TableRise {
  std::string name;
  double before;  // storage reads
  double after;
  bool is_loser;  // otherwise it rises only a little
};
// In order of their names.
std::vector<TableRise> rising_tables(const trials::Outcome& before, const trials::Outcome& after);
Sentence losers_sentence(const trials::Outcome& before, const trials::Outcome& after);

Sentences steps_of(const gate::Procedure& procedure);
// The steps, and as a detail the way back.
std::vector<Paragraph> procedure_paragraphs(const gate::Approval& approval);
// Adds nothing for an empty list.
void add_rejected(Decision& decision, const std::vector<search::Rejection>& rejected);

// Starts with the warnings of the trace and the inputs.
Decision begin_decision(const trials::Cluster& cluster);
// Adds those that a replay of this cache earns. `is_today` adds those about the server itself.
void warn_of(Decision& decision, const ServerConfig& config, trials::Replays& replays,
             bool is_today);
void warn_of_servers(Decision& decision, const trials::Outcome& outcome, bool is_today);
void warn_of_heap(Decision& decision, const ServerConfig& config, const trials::Replays& replays);
void warn(Decision& decision, const std::string& warning);

}  // namespace bcsim::decision
