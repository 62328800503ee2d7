#include "traces/formats/binary/oracle_general.hpp"

#include <unordered_map>

#include "traces/formats/binary/records.hpp"
#include "traces/io/little_endian.hpp"

namespace bcsim {
namespace {

constexpr size_t id_at = 4;
constexpr size_t size_at = 12;

class OracleGeneralSource final : public RowSource {
 public:
  explicit OracleGeneralSource(Input input) : records_(std::move(input), oracle_record_bytes) {}

  size_t read(std::span<Access> rows, std::span<BlockKey> keys) override {
    const std::string_view bytes = records_.take(rows.size());
    const size_t count = bytes.size() / oracle_record_bytes;
    const char* record = bytes.data();
    for (size_t i = 0; i < count; ++i, record += oracle_record_bytes) {
      const auto size = load<uint32_t>(record + size_at);
      keys[i] = {load<uint64_t>(record + id_at)};
      rows[i] = {.size = size,
                 .heap_size = size,
                 .disk_size = size,
                 .time = load<uint32_t>(record) * second};
    }
    return count;
  }

  double progress() const override { return records_.input().progress(); }

 private:
  Records records_;
};

}  // namespace

bool looks_like_oracle_records(const Head& head, size_t record_bytes) {
  if (head.is_text) return false;
  bool has_size = false;
  size_t far = 0;  // as two small ids of 4 bytes would be
  std::unordered_map<int64_t, uint64_t> id_at_position;
  for (size_t start = 0; start + record_bytes <= head.bytes.size(); start += record_bytes) {
    const char* const record = head.bytes.data() + start;
    has_size |= load<uint32_t>(record + size_at) > 0;
    const auto next = load<int64_t>(record + record_bytes - 8);
    // Writers spell "never again" and "not worked out" in several ways.
    if ((next >= -2 && next <= 0) || next == INT64_MAX) continue;
    if (next < 0 || next > int64_t{1} << 40) return false;
    far += static_cast<size_t>(next > UINT32_MAX);
    const auto id = load<uint64_t>(record + id_at);
    if (id_at_position.try_emplace(next, id).first->second != id) return false;
  }
  return has_size && 2 * far <= head.bytes.size() / record_bytes;
}

Format oracle_general_format() {
  return {"oracleGeneral", "libCacheSim's 24-byte records",
          [](const Head& head) {
            return looks_like_oracle_records(head, oracle_record_bytes) ? Match::likely
                                                                        : Match::none;
          },
          [](Input input, const Head& head, ReaderContext&) {
            head.require_binary(input);
            return std::make_unique<OracleGeneralSource>(std::move(input));
          }};
}

}  // namespace bcsim
