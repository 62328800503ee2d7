#include "traces/gaps.hpp"

#include <algorithm>

namespace bcsim {

// One capture may fill several files, and the pauses between those are like any other.
bool Gaps::is_unusual(Nanos pause) const {
  constexpr Nanos usual_pauses = 10;
  return pause > second &&
         pause / usual_pauses > (latest_ - unobserved_) / static_cast<Nanos>(rows_ + 1);
}

void Gaps::add(std::span<const Access> rows, bool are_all_reads, const std::set<Nanos>& file_starts,
               Nanos origin) {
  if (rows.empty()) return;
  if (are_all_reads && file_starts.empty() && rows.back().time - latest_ <= longest_pause) {
    latest_ = rows.back().time;
    rows_ += rows.size();
    return;
  }
  for (const Access& row : rows) {
    const Nanos pause = row.time - latest_;
    const auto begins_capture = [&] {
      return row.op == Op::restart || file_starts.contains(origin + row.time);
    };
    if (pause > longest_pause || (is_unusual(pause) && begins_capture())) [[unlikely]] {
      if (gaps_.empty() || gaps_.back().to < latest_) gaps_.push_back({latest_, latest_});
      gaps_.back().to = row.time;
      unobserved_ += pause;
    }
    latest_ = row.time;
    ++rows_;
  }
}

Nanos Gaps::observed_time(Nanos from, Nanos to) const {
  Nanos time = to - from;
  for (const Gap& gap : gaps_)
    time -= std::clamp(gap.to, from, to) - std::clamp(gap.from, from, to);
  return time;
}

}  // namespace bcsim
