// The stretches of a trace's time in which nothing was recorded.
#pragma once

#include <set>
#include <span>
#include <vector>

#include "traces/access.hpp"

namespace bcsim {

class Gaps {
 public:
  // No running server is silent for this long, so a longer pause lies between two captures.
  static constexpr Nanos longest_pause = second * 60 * 30;

  struct Gap {
    Nanos from;
    Nanos to;
  };

  Gaps() = default;
  // For a trace that has been read to its end elsewhere.
  explicit Gaps(std::vector<Gap> gaps) : gaps_(std::move(gaps)) {}

  // Takes all rows in order, with their times since `origin`. `file_starts` is as in TraceNotes.
  void add(std::span<const Access> rows, bool are_all_reads, const std::set<Nanos>& file_starts,
           Nanos origin);

  // The time between these two that lies in no gap.
  Nanos observed_time(Nanos from, Nanos to) const;
  const std::vector<Gap>& all() const { return gaps_; }

 private:
  bool is_unusual(Nanos pause) const;

  std::vector<Gap> gaps_;
  Nanos unobserved_ = 0;
  Nanos latest_ = 0;
  uint64_t rows_ = 0;
};

}  // namespace bcsim
