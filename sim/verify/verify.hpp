// Whether a change that was made has helped. One load is replayed under both set-ups, so that a
// change of load is not taken for a change of cache.
#pragma once

#include "sim/gate/steps.hpp"
#include "sim/search/saving.hpp"
#include "sim/verify/blind_spots.hpp"

namespace bcsim::verify {

enum class Verdict : uint8_t { better, worse, same, unknown };
inline constexpr std::array<std::string_view, 4> verdict_names = {"better", "worse", "same",
                                                                  "unknown"};

// The later load, if a replay can undo the change there; else the earlier; else only the counters.
enum class Compared : uint8_t { later_load, earlier_load, counters };
inline constexpr std::array<std::string_view, 3> compared_names = {"later_load", "earlier_load",
                                                                   "counters"};

// What was changed on the later servers of one pairing.
struct GroupChange {
  const Pairing* servers;
  ServerConfig old_config;
  ServerConfig new_config;
  std::vector<std::string> differences;
  gate::Procedure undo;
  gate::Objection risk_of_undo;
  gate::Objection risk;  // of the change itself, to blocks that the later captures do not read
  bool undo_keeps_release = false;
};

struct Verification {
  Verdict verdict = Verdict::unknown;
  Compared compared = Compared::later_load;
  std::string why_not_later_load;
  std::vector<std::string> doubts;      // each makes the verdict unknown
  std::vector<std::string> unreplayed;  // changes that act on the load itself, such as BLOCKSIZE

  BlindSpots blind_spots;

  std::deque<Pairing> pairings;
  std::vector<GroupChange> changes;
  // Each cluster's load under its own set-up. These have what the servers observed.
  trials::Outcome earlier;
  trials::Outcome later;
  // The compared load under each set-up. They are empty where only counters are compared.
  trials::Outcome with_old;
  trials::Outcome with_new;
  search::Saving saving;
};

// Both must outlive the result. Throws InputError.
Verification verify(trials::Cluster& before, trials::Cluster& after);

Verdict verdict_on(const trials::Outcome& with_old, const trials::Outcome& with_new);
// The verdict of a replay, unless something casts doubt on it.
Verdict trusted(Verdict verdict, const Verification& found);

}  // namespace bcsim::verify
