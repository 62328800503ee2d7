#pragma once

#include <functional>
#include <optional>
#include <span>

#include "traces/access.hpp"

namespace bcsim {

// A caching read of a data block that has one size and no tenant, as most research traces have
// throughout. It takes a quarter of a row's bytes, and code that is inlined for it loses its tests
// of the other fields.
class PlainRead {
 public:
  BlockId block() const { return block_; }
  uint32_t size() const { return size_and_first_use_ >> 1; }
  bool is_first_use() const { return (size_and_first_use_ & 1) != 0; }

  Access row(Nanos time) const {
    return {.block = block_,
            .size = size(),
            .flags = is_first_use() ? uint8_t{Access::first_use_flag} : uint8_t{0},
            .heap_size = size(),
            .disk_size = size(),
            .time = time};
  }

 private:
  friend struct PlainReads;

  BlockId block_;
  uint32_t size_and_first_use_;
};

// Consecutive plain reads. Their times lie apart, as few replays ask for them.
struct PlainReads {
  // Puts the rows into two arrays that have room for them. Nothing if any is not a plain read.
  static std::optional<PlainReads> pack(std::span<const Access> rows, PlainRead* reads,
                                        Nanos* times);

  size_t size() const { return reads.size(); }
  PlainReads first(size_t count) const { return {reads.first(count), times}; }
  PlainReads after(size_t count) const { return {reads.subspan(count), times + count}; }
  // Hands them on as whole rows, some at a time.
  void unpack(const std::function<void(std::span<const Access>)>& take) const;

  std::span<const PlainRead> reads;
  const Nanos* times = nullptr;
};

}  // namespace bcsim
