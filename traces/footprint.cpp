#include "traces/footprint.hpp"

#include <algorithm>

namespace bcsim {

void Footprint::add(std::span<Access> rows, std::span<const Access* const> introducers,
                    uint32_t ids) {
  ids_ = ids;
  // In most traces each block is first named by a read or an insert that has its size.
  if (uncounted_.empty()) {
    uint64_t bytes = 0;
    bool plain = true;
    for (const Access* row : introducers) {
      bytes += row->size;
      plain &= row->size != 0 && row->uses_block();
    }
    if (plain) {
      bytes_ += bytes;
      unmentioned_bytes_ += bytes;
      at_start_ &= rows.empty();
      return;
    }
  }
  for (std::vector<bool>* bits : {&uncounted_, &unused_, &listed_, &mentioned_}) bits->resize(ids);
  for (Access& row : rows) {
    at_start_ &= row.op == Op::resident;
    if (row.uses_block()) {
      add_use(row);
    } else if (row.introduces_block()) {
      add_mention(row);
    }
  }
}

void Footprint::add_mention(Access& row) {
  if (row.op == Op::resident) listed_[row.block] = true;
  if ((row.flags & Access::first_use_flag) == 0) return;
  row.flags ^= Access::first_use_flag;
  uncounted_[row.block] = unused_[row.block] = mentioned_[row.block] = true;
  ++unused_blocks_;
  mentioned_bytes_ += row.size;
  if (at_start_) listing_ = {listing_.blocks + 1, listing_.bytes + row.size};
}

void Footprint::add_use(Access& row) {
  if ((row.flags & Access::first_use_flag) == 0 && !uncounted_[row.block]) return;
  if (unused_[row.block]) {
    unused_[row.block] = false;
    --unused_blocks_;
    if (!listed_[row.block]) row.flags |= Access::first_use_flag;
  }
  uncounted_[row.block] = row.size == 0;
  bytes_ += row.size;
  if (!mentioned_[row.block]) unmentioned_bytes_ += row.size;
}

// A block may be used with a larger size than it was listed with.
uint64_t Footprint::known_bytes() const {
  return std::max(bytes_, mentioned_bytes_ + unmentioned_bytes_);
}

}  // namespace bcsim
