#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "common/error.hpp"
#include "traces/formats/block_types.hpp"
#include "traces/io/byte_cursor.hpp"
#include "traces/rows.hpp"

namespace bcsim {

// Takes the fields that a capture's records share from the front of a frame, and checks them.
class CaptureFields {
 public:
  struct File {
    uint32_t name = 0;
    TenantId tenant = 0;
    FamilyId family = 0;
  };

  struct Block {
    void describe(Access& row, BlockKey& key) const {
      key = {offset, file.name};
      row.tenant = file.tenant;
      row.family = file.family;
      row.type = type;
      row.size = size;
      row.heap_size = heap_size;
      row.disk_size = disk_size;
    }

    uint64_t offset = 0;
    File file;
    uint32_t size = 0;
    uint32_t heap_size = 0;
    uint32_t disk_size = 0;
    BlockType type = BlockType::data;
    bool is_set = false;
  };

  explicit CaptureFields(ByteCursor& frame) : frame_(frame) {}

  // Files are numbered from 1, in this order.
  void add_file(const File& file) { files_.push_back(file); }

  File file() {
    const uint64_t number = frame_.varint();
    if (number == 0 || number > files_.size()) fail("a record refers to a file that has no name");
    return files_[number - 1];
  }

  Block block() {
    Block block;
    block.file = file();
    block.offset = frame_.varint();
    block.type = frame_.fixed<BlockType>();
    if (name_of(block.type).empty()) fail("a block is of no known type");
    block.size = number32();
    block.heap_size = narrowed(block.size + difference());
    block.disk_size = narrowed(block.size + difference());
    block.is_set = true;
    return block;
  }

  // Stored as the microseconds since the time before.
  Nanos time() {
    constexpr uint64_t latest_micros = INT64_MAX / 1000;
    const uint64_t step = frame_.varint();
    if (step > latest_micros - micros_) fail("a time is out of range");
    micros_ += step;
    return last_time();
  }
  Nanos last_time() const { return static_cast<Nanos>(micros_ * 1000); }

  uint8_t byte_below(size_t limit) {
    const auto value = frame_.fixed<uint8_t>();
    if (value >= limit) fail("a record has a value that is out of range");
    return value;
  }

  uint32_t number32() { return narrowed(frame_.varint()); }

 private:
  // Zigzag encoded. A negative one wraps around.
  uint64_t difference() {
    const uint64_t value = frame_.varint();
    return (value >> 1) ^ (0 - (value & 1));
  }

  static uint32_t narrowed(uint64_t value) {
    if (value > UINT32_MAX) fail("a size is out of range");
    return static_cast<uint32_t>(value);
  }

  ByteCursor& frame_;
  std::vector<File> files_;
  uint64_t micros_ = 0;
};

}  // namespace bcsim
