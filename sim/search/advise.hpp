// The few changes to the servers' caches that save the most reads from storage.
#pragma once

#include "sim/search/groups.hpp"
#include "sim/search/restart.hpp"
#include "sim/search/saving.hpp"

namespace bcsim::search {

struct Change {
  // There is one for each group, and it is empty where that group stays as it is.
  std::vector<std::optional<Recommendation>> groups;
  Outcome outcome;                  // of all servers
  std::vector<std::string> titles;  // several, for changes that are made together
  std::vector<std::string> costs;
  Saving saving;
  bool needs_memory = false;
  bool is_repair = false;
  bool saves_only_bytes = false;
  std::optional<RestartCost> restart;
};

// A change whose saving may be large, but whose range begins too low.
struct Unproven {
  std::string title;
  Saving saving;
  bool needs_memory = false;
  double times_longer = 0;  // captures of this length would settle it
};

struct Advice {
  enum class Verdict : uint8_t { change, nothing, capture_longer, capture_all, disagrees };

  Verdict verdict = Verdict::nothing;
  std::optional<Outcome> today;  // of all servers, unless one's cache cannot be replayed
  // Repairs come first, then the changes that need no more memory, and in each group the best.
  std::vector<Change> changes;
  // Those that need no more memory, if there are several and they save more than each.
  std::optional<Change> together;
  std::vector<Unproven> unproven;  // they are among the rejected too
  std::vector<Rejection> rejected;
  std::optional<uint64_t> enough_bytes;  // half of today's cache, if that would do as well
  double times_longer = 0;               // for the verdict capture_longer
};

// Nothing if the trace has no answers of the real cache. A cluster agrees if nearly all its servers
// do.
std::optional<bool> agrees_with_observed(const Outcome& outcome);

// `is_captured_cache` says that today's cache is known to be the one that gave those answers.
Advice advise(std::span<const Group> groups, bool is_captured_cache);

}  // namespace bcsim::search
