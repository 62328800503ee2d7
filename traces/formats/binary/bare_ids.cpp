#include "traces/formats/binary/bare_ids.hpp"

#include <algorithm>
#include <unordered_set>

#include "common/error.hpp"
#include "traces/formats/binary/records.hpp"
#include "traces/io/little_endian.hpp"

namespace bcsim {
namespace {

struct IdLayout {
  size_t bytes;
  bool big_endian;

  uint64_t id_at(const char* record) const {
    const uint64_t id = bytes == 8 ? load<uint64_t>(record) : load<uint32_t>(record);
    return big_endian ? __builtin_bswap64(id) >> (64 - 8 * bytes) : id;
  }
};

class BareIdSource final : public RowSource {
 public:
  BareIdSource(Input input, ReaderContext& context, IdLayout layout)
      : records_(std::move(input), layout.bytes),
        layout_(layout),
        size_(context.options().block_size) {
    context.assume_no_sizes();
  }

  size_t read(std::span<Access> rows, std::span<BlockKey> keys) override {
    const std::string_view bytes = records_.take(rows.size());
    const size_t count = bytes.size() / layout_.bytes;
    std::fill_n(rows.begin(), count, Access{.size = size_, .heap_size = size_, .disk_size = size_});
    for (size_t i = 0; i < count; ++i) keys[i] = {layout_.id_at(bytes.data() + i * layout_.bytes)};
    return count;
  }

  double progress() const override { return records_.input().progress(); }

 private:
  Records records_;
  IdLayout layout_;
  uint32_t size_;
};

// Ids of 4 bytes come again at even and odd places alike. The halves of longer ids keep to their
// own places. Returns 0 if too little comes again to tell.
size_t evident_id_bytes(std::string_view bytes) {
  std::array<std::unordered_set<uint32_t>, 2> seen;
  size_t crossings = 0;
  size_t repeats = 0;
  for (size_t i = 0; i < bytes.size() / 4; ++i) {
    const auto word = load<uint32_t>(bytes.data() + 4 * i);
    if (!seen[i % 2].insert(word).second) {
      ++repeats;
    } else if (word != 0 && seen[1 - i % 2].contains(word)) {
      ++crossings;
    }
  }
  const size_t distinct = seen[0].size() + seen[1].size();
  if (crossings > 0 && 20 * crossings >= std::min(repeats, distinct)) return 4;
  return repeats >= 8 ? 8 : 0;
}

// Ids that are counted, not hashed, are far smaller in their own byte order than in the other.
bool is_reversed(std::string_view bytes, IdLayout layout) {
  const IdLayout other = {layout.bytes, !layout.big_endian};
  size_t smaller = 0;
  for (size_t at = 0; at + layout.bytes <= bytes.size(); at += layout.bytes) {
    smaller += static_cast<size_t>(other.id_at(&bytes[at]) < layout.id_at(&bytes[at]));
  }
  return 4 * smaller > 3 * (bytes.size() / layout.bytes);
}

Match match_ids(const Head& head, IdLayout layout) {
  if (head.is_text || (head.is_whole_file && head.bytes.size() % layout.bytes != 0))
    return Match::none;
  const size_t evident = evident_id_bytes(head.bytes);
  const bool fits = (evident == 0 || evident == layout.bytes) && !is_reversed(head.bytes, layout);
  return fits ? Match::conceivable : Match::none;
}

Format bare_id_format(std::string_view name, std::string_view summary, IdLayout layout) {
  return {name, summary, [=](const Head& head) { return match_ids(head, layout); },
          [=](Input input, const Head& head, ReaderContext& context) {
            head.require_binary(input);
            return std::make_unique<BareIdSource>(std::move(input), context, layout);
          },
          Format::like_text | Format::unmarked};
}

}  // namespace

std::vector<Format> bare_id_formats() {
  return {bare_id_format("u32be", "bare ids of 4 bytes, big-endian", {4, true}),
          bare_id_format("u32le", "bare ids of 4 bytes, little-endian", {4, false}),
          bare_id_format("u64be", "bare ids of 8 bytes, big-endian", {8, true}),
          bare_id_format("u64le", "bare ids of 8 bytes, little-endian", {8, false})};
}

}  // namespace bcsim
