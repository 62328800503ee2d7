#include "traces/formats/binary/oracle_general.hpp"

#include "traces/formats/binary/records.hpp"
#include "traces/io/little_endian.hpp"

namespace bcsim {
namespace {

class OracleGeneralSource final : public RowSource {
 public:
  explicit OracleGeneralSource(Input input) : records_(std::move(input), oracle_record_bytes) {}

  size_t read(std::span<Access> rows, std::span<BlockKey> keys) override {
    const std::string_view bytes = records_.take(rows.size());
    const size_t count = bytes.size() / oracle_record_bytes;
    const char* record = bytes.data();
    for (size_t i = 0; i < count; ++i, record += oracle_record_bytes) {
      const auto size = load<uint32_t>(record + 12);
      keys[i] = {load<uint64_t>(record + 4)};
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

bool ends_records_with_next(const Head& head, size_t record_bytes) {
  if (head.is_text || head.bytes.size() < record_bytes) return false;
  for (size_t end = record_bytes; end <= head.bytes.size(); end += record_bytes) {
    const auto next = load<int64_t>(head.bytes.data() + end - 8);
    if (next < -2 || (next > int64_t{1} << 40 && next != INT64_MAX)) return false;
  }
  return head.bytes.find_first_not_of('\0') != std::string::npos;
}

Format oracle_general_format() {
  return {"oracleGeneral", "libCacheSim's 24-byte records",
          [](const Head& head) {
            return ends_records_with_next(head, oracle_record_bytes) ? Match::likely : Match::none;
          },
          [](Input input, const Head&, Reading&) {
            return std::make_unique<OracleGeneralSource>(std::move(input));
          }};
}

}  // namespace bcsim
