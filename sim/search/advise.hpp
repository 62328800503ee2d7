// The few changes to a server's cache that save the most reads from storage.
#pragma once

#include "sim/search/proposals.hpp"

namespace bcsim {

// One proposal or several, as exact replays measured them. Savings are shares of today's.
struct Change {
  std::vector<Proposal> proposals;
  Run run;
  Advice advice;
  double reads_saved = 0;
  double bytes_saved = 0;
  double held_out_saved = 0;  // of the reads in the part of the trace that did not choose it
  bool needs_memory = false;
};

struct Counsel {
  enum class Verdict : uint8_t { change, nothing, capture_longer, capture_all };

  TraceSummary trace;
  std::vector<std::string> warnings;
  Run today;
  Advice today_measured;
  Verdict verdict = Verdict::nothing;
  std::vector<Change> changes;     // those that need no more memory first, and then the best first
  std::optional<Change> together;  // of those, if there are several and it saves more than each
  // Half of today's cache, if that would do as well.
  std::optional<RunResult> smaller;
};
inline constexpr std::array<std::string_view, 4> counsel_verdict_names = {
    "change", "nothing", "capture_longer", "capture_all"};

// `recorded` is of the search's trace.
Counsel advise(Search& search, const Run& today, const Recorded& recorded);

}  // namespace bcsim
