#include "traces/formats/binary/capture_listing.hpp"

#include <algorithm>

namespace bcsim {

void CaptureListing::sort() {
  for (std::vector<Resident>& tier : tiers_) {
    std::stable_sort(tier.begin(), tier.end(),
                     [](const Resident& a, const Resident& b) { return a.last_use < b.last_use; });
  }
}

// The tiers' counters cannot be compared, so each tier is spread evenly over the whole order: the
// next block is the one that is the smaller share of the way through its own tier.
CaptureListing::Resident CaptureListing::take() {
  const bool second_is_behind =
      (2 * taken_[1] + 1) * tiers_[0].size() < (2 * taken_[0] + 1) * tiers_[1].size();
  const size_t tier = second_is_behind ? 1 : 0;
  const Resident resident = tiers_[tier][taken_[tier]++];
  if (taken_[0] == tiers_[0].size() && taken_[1] == tiers_[1].size()) *this = {};
  return resident;
}

}  // namespace bcsim
