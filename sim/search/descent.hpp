#pragma once

#include <set>

#include "sim/search/search.hpp"
#include "sim/search/target.hpp"

namespace bcsim::search {

// Turns one knob at a time to its best value, until none helps or the replays are spent. It sees
// only the first part of the trace, and of a long trace only a sample of the blocks.
class Descent {
 public:
  // `search` and `floors` must outlive this. Throws InputError if `start` cannot be replayed.
  Descent(Search& search, const ServerConfig& start, const Target& floors);

  // `candidates` were proposed for the start.
  void run(std::span<const levers::Candidate> candidates, uint64_t budget);

  // The last step that keeps its headroom on the whole trace, or else the start.
  ServerConfig choice();
  // For the table that loses most.
  double loss_if_blocks_grow(const ServerConfig& config);
  uint64_t replays() const { return replays_; }
  // Says why no step came from this candidate, if none did.
  std::optional<std::string> why_unmoved(const levers::Candidate& candidate) const;

 private:
  using Losses = std::map<std::string, double>;  // in hit ratio, by table

  Losses losses_if_blocks_grow(const ServerConfig& config, Trial trial);
  bool has_headroom(const ServerConfig& config, const Trial& trial);
  gate::Objection objection(const ServerConfig& config) const;
  gate::Objection objection_on_replay(const ServerConfig& config);
  std::vector<ServerConfig> variants_of(const levers::Knob& knob, const std::string& title,
                                        uint64_t budget);
  bool improves(const Outcome& outcome) const;
  bool turn(const levers::Knob& knob, const std::string& title, uint64_t budget);

  Search& search_;
  const Target& floors_;
  const Trial first_part_;
  const Trial whole_;
  std::vector<ServerConfig> steps_;  // the first is the start
  const Outcome start_;
  Outcome best_;  // of the last step
  std::set<std::string> tried_;
  std::set<std::string> moved_;                    // the titles of candidates
  std::map<std::string, std::string> objections_;  // the first to each of those
  uint64_t replays_ = 0;
};

inline constexpr uint64_t usual_tuning_replays = 240;

}  // namespace bcsim::search
