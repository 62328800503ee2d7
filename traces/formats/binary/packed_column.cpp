#include "traces/formats/binary/packed_column.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace bcsim {

void PackedColumn::append_to(std::string& bytes, std::span<const int64_t> values) {
  const auto [lowest, highest] =
      values.empty() ? std::ranges::min_max_result<int64_t>{} : std::ranges::minmax(values);
  const auto base = static_cast<uint64_t>(lowest);
  const uint64_t range = static_cast<uint64_t>(highest) - base;
  uint64_t step = std::max<uint64_t>(range, 1);
  for (size_t i = 0; i < values.size() && step > 1; ++i) {
    step = std::gcd(step, (static_cast<uint64_t>(values[i]) - base) % step);
  }
  const auto width = static_cast<uint8_t>((std::bit_width(range / step) + 7) / 8);
  append(bytes, base);
  append_varint(bytes, step);
  append(bytes, width);
  for (const int64_t value : values.first(width == 0 ? 0 : values.size())) {
    const uint64_t steps = (static_cast<uint64_t>(value) - base) / step;
    bytes.append(reinterpret_cast<const char*>(&steps), width);
  }
}

PackedColumn::PackedColumn(ByteCursor& cursor, size_t count) {
  base_ = cursor.fixed<uint64_t>();
  step_ = cursor.varint();
  width_ = cursor.fixed<uint8_t>();
  if (width_ > 8) fail("a column is too wide");
  mask_ = width_ == 8 ? UINT64_MAX : (uint64_t{1} << 8 * width_) - 1;
  bytes_ = cursor.bytes(count * width_).data();
}

}  // namespace bcsim
