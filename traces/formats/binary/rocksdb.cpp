#include "traces/formats/binary/rocksdb.hpp"

#include <array>

#include "traces/formats/request.hpp"
#include "traces/io/byte_cursor.hpp"
#include "traces/io/encoding.hpp"

namespace bcsim {
namespace {

constexpr size_t rocksdb_prefix_bytes = 13;
constexpr uint8_t rocksdb_begin = 1;
constexpr uint8_t rocksdb_end = 2;
constexpr uint8_t rocksdb_first_access = 7;
// Index, filter, data, compression dictionary, range deletion.
constexpr std::array<BlockType, 5> rocksdb_types = {
    BlockType::index, BlockType::bloom, BlockType::data, BlockType::meta, BlockType::meta};

Match match_rocksdb(const Head& head) {
  // RocksDB's other traces have the same word, but no length before it.
  constexpr std::string_view magic =
      "\x10"
      "feedcafedeadbeef";
  return head.bytes.size() > rocksdb_prefix_bytes &&
                 head.bytes.compare(rocksdb_prefix_bytes, magic.size(), magic) == 0
             ? Match::certain
             : Match::none;
}

class RocksdbSource final : public RequestSource {
 public:
  RocksdbSource(Input input, ReaderContext& context)
      : RequestSource(context, "ignore"), input_(std::move(input)) {
    context.assume(
        "filter blocks count as bloom, dictionaries and range deletions as meta, column families "
        "as tenants, and no-insert look-ups as reads that do not cache");
  }

  double progress() const override { return input_.progress(); }

 private:
  bool next(Request& request) override {
    std::string_view record = input_.peek(rocksdb_prefix_bytes);
    if (record.empty()) return false;
    const auto place = [this, at = input_.position()] {
      return fmt::format("{}: byte {}", input_.name(), at);
    };
    size_t length = rocksdb_prefix_bytes;
    if (record.size() >= length) length += load<uint32_t>(record.data() + 9);
    if (length <= 16 * mib) record = input_.peek(length);
    if (record.size() < length) {
      fail("{}: the record is truncated or damaged; copy the file again", place());
    }
    input_.skip(length);
    try {
      decode(ByteCursor(record.substr(0, length)), request);
    } catch (const InputError& fault) {
      context().reject_row(place(), fault.what());
      request.repeats = 0;
    }
    return true;
  }

  void decode(ByteCursor record, Request& request) {
    Access& access = request.access;
    if (__builtin_mul_overflow(record.fixed<uint64_t>(), 1000, &access.time)) {
      fail("the time is out of range");
    }
    const auto type = record.fixed<uint8_t>();
    if (type == rocksdb_begin || type == rocksdb_end) {
      request.repeats = 0;
      return;
    }
    const auto type_index = static_cast<uint8_t>(type - rocksdb_first_access);
    if (type_index >= rocksdb_types.size()) fail("the record type {} is unknown", type);
    access.type = rocksdb_types[type_index];
    record.bytes(4);  // the length
    const std::string_view key = record.text();
    request.set_size(record.fixed<uint64_t>());
    record.bytes(8);  // the column family's number
    const std::string_view family = record.text();
    record.bytes(4 + 8 + 1);  // level, file number, caller
    access.flags =
        record.fixed<uint8_t>() != 0 ? Access::observed_hit_flag : Access::observed_miss_flag;
    if (record.fixed<uint8_t>() != 0) access.flags |= Access::no_caching_flag;
    access.tenant = context().tenant(as_utf8(family));
    request.key.file = context().notes().files.intern(in_hex(key));
  }

  std::string_view in_hex(std::string_view key) {
    constexpr std::string_view digits = "0123456789abcdef";
    hex_.clear();
    for (const char byte : key) hex_ += {digits[byte >> 4 & 15], digits[byte & 15]};
    return hex_;
  }

  Input input_;
  std::string hex_;
};

}  // namespace

Format rocksdb_format() {
  return {"rocksdb", "RocksDB's binary block cache trace", match_rocksdb,
          [](Input input, const Head& head, ReaderContext& context) {
            if (match_rocksdb(head) == Match::none) {
              fail("{}: this is not a binary block cache trace of RocksDB; leave out --format",
                   input.name());
            }
            return std::make_unique<RocksdbSource>(std::move(input), context);
          }};
}

}  // namespace bcsim
