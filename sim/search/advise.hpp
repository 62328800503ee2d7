// The few changes to a server's cache that save the most reads from storage.
#pragma once

#include "sim/search/search.hpp"

namespace bcsim::search {

// Each is a share of today's.
struct Saving {
  double reads = 0;
  double avoidable_reads = 0;
  double bytes = 0;
  double held_out = 0;  // of the reads in the part of the trace that did not choose the change
};

struct Change : Recommendation {
  std::vector<std::string> titles;  // several, for changes that are made together
  std::vector<std::string> costs;
  Saving saving;
  bool needs_memory = false;
  bool is_repair = false;
};

struct Advice {
  enum class Verdict : uint8_t { change, nothing, capture_longer, capture_all, disagrees };

  Verdict verdict = Verdict::nothing;
  // Repairs come first, then the changes that need no more memory, and in each group the best.
  std::vector<Change> changes;
  // Those that need no more memory, if there are several and they save more than each.
  std::optional<Change> together;
  std::vector<Rejection> rejected;
  std::optional<uint64_t> enough_bytes;  // half of today's cache, if that would do as well
};

// Nothing if the trace has no answers of the real cache.
std::optional<bool> agrees_with_observed(const Outcome& outcome);

// `is_captured_cache` says that today's cache is known to be the one that gave those answers.
Advice advise(Search& search, const levers::Candidates& candidates, bool is_captured_cache);

}  // namespace bcsim::search
