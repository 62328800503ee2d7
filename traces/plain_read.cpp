#include "traces/plain_read.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <vector>

#include "common/prefetched.hpp"

namespace bcsim {

// Rows are compared as words, as a test of each field would cost several times as much.
std::optional<PlainReads> PlainReads::pack(std::span<const Access> rows, PlainRead* reads,
                                           Nanos* times) {
  using Words = std::array<uint32_t, sizeof(Access) / 4>;
  constexpr size_t flags_word = offsetof(Access, flags) / 4;
  constexpr size_t op_word = offsetof(Access, op) / 4;
  constexpr uint32_t first_use =
      std::bit_cast<Words>(Access{.flags = Access::first_use_flag})[flags_word];
  constexpr size_t rows_per_line = cache_line / sizeof(PlainRead);
  // Another core has read the arrays, and needs this much notice to give their lines up.
  constexpr size_t bytes_ahead = 32 * cache_line;
  for (size_t i = 0; i < rows.size(); ++i) {
    if (i % rows_per_line == 0) {
      prefetch_for_writing(reads + i, bytes_ahead);
      prefetch_for_writing(times + i, bytes_ahead);
    }
    const Access& row = rows[i];
    const auto words = std::bit_cast<Words>(row);
    const uint32_t unusual = (words[flags_word] & ~first_use) | words[op_word] |
                             (row.heap_size ^ row.size) | (row.disk_size ^ row.size);
    if (unusual != 0 || static_cast<int32_t>(row.size) <= 0) return std::nullopt;
    reads[i].block_ = row.block;
    reads[i].size_and_first_use_ = 2 * row.size + words[flags_word] / first_use;
    times[i] = row.time;
  }
  return PlainReads{{reads, rows.size()}, times};
}

void PlainReads::unpack(const std::function<void(std::span<const Access>)>& take) const {
  // Few enough to stay in the CPU's cache.
  std::vector<Access> rows(std::min<size_t>(size(), 1024));
  for (size_t done = 0; done < size(); done += rows.size()) {
    rows.resize(std::min(rows.size(), size() - done));
    for (size_t i = 0; i < rows.size(); ++i) rows[i] = reads[done + i].row(times[done + i]);
    take(rows);
  }
}

}  // namespace bcsim
