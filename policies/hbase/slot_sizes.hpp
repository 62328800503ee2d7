#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

namespace bcsim {

// A bucket of BucketCache holds four of its largest slots.
constexpr uint64_t bucket_capacity_for(uint64_t largest_slot) { return 4 * largest_slot; }

// BucketCache's: 4 KiB to 512 KiB, each with 1 KiB to spare for a block's header and overshoot.
inline const std::vector<uint32_t> default_bucket_sizes = {5120,   9216,   17408,  33792, 41984,
                                                           50176,  58368,  66560,  99328, 132096,
                                                           197632, 263168, 394240, 525312};

// Finds the smallest of some slot sizes that holds a block, mostly without a search.
class SlotSizes {
 public:
  // Ascending, and fewer than 65,536.
  explicit SlotSizes(const std::vector<uint32_t>& sizes) : sizes_(sizes) {
    for (uint32_t step = 0; step < class_at_step_.size(); ++step) {
      const uint32_t first = search(step * step_bytes + 1);
      class_at_step_[step] =
          first == search((step + 1) * step_bytes) ? static_cast<uint16_t>(first) : unsure;
    }
  }

  size_t count() const { return sizes_.size(); }
  uint32_t operator[](size_t size_class) const { return sizes_[size_class]; }

  // count() if the block is larger than them all.
  uint32_t class_of(uint32_t bytes) const {
    const uint32_t step = (bytes - 1) / step_bytes;
    if (step < class_at_step_.size() && class_at_step_[step] != unsure) [[likely]]
      return class_at_step_[step];
    return search(bytes);
  }

 private:
  static constexpr uint32_t step_bytes = 256;
  static constexpr uint16_t unsure = UINT16_MAX;  // a slot size falls inside the step

  [[gnu::noinline, gnu::pure]] uint32_t search(uint32_t bytes) const {
    return static_cast<uint32_t>(std::ranges::lower_bound(sizes_, bytes) - sizes_.begin());
  }

  std::vector<uint32_t> sizes_;
  std::array<uint16_t, 4096> class_at_step_{};
};

}  // namespace bcsim
