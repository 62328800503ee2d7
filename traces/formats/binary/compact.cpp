#include "traces/formats/binary/compact.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include <lzma.h>

#include "common/flat_array.hpp"
#include "traces/formats/block_types.hpp"
#include "traces/io/encoding.hpp"

namespace bcsim {
namespace {

class CompactSource final : public RowSource {
 public:
  CompactSource(Input input, Reading& reading) : input_(std::move(input)), reading_(reading) {
    const std::string_view header = input_.peek(12);
    if (header.size() < 12 || !header.starts_with(compact_magic)) {
      fail("{}: the file is truncated, or not in the format bcsim; check --format", input_.name());
    }
    if (const auto version = load<uint32_t>(header.data() + 8); version != compact_version) {
      fail("{}: the trace has version {} and this bcsim reads version {}; upgrade bcsim",
           input_.name(), version, compact_version);
    }
    input_.skip(12);
  }

  size_t read(std::span<Access> rows, std::span<BlockKey> keys) override {
    if (next_row_ == chunk_rows_ && !ended_) load_chunk();
    const size_t count = std::min(rows.size(), chunk_rows_ - next_row_);
    decode(rows.first(count), keys);
    if (!numbered_) recall_keys(rows.first(count), keys);
    return count;
  }

  bool number_blocks() override { return numbered_ = true; }

  double progress() const override { return input_.progress(); }

 private:
  struct RowColumns {
    PackedColumn kind, block, size, heap_extra, disk_extra, time;
  };

  [[noreturn]] void refuse(std::string_view fault) const {
    fail("{}: byte {}: {}; copy or convert the trace again", input_.name(), chunk_position_, fault);
  }

  // Sets the keys only of rows that spell theirs out.
  void decode(std::span<Access> rows, std::span<BlockKey> keys) {
    const RowColumns columns = columns_;
    const std::span<const Access> kinds = kinds_;
    const size_t first = next_row_;
    uint64_t time = time_;
    for (size_t i = 0; i < rows.size(); ++i) {
      const uint64_t kind = columns.kind[first + i];
      const uint64_t block_plus_one = columns.block[first + i];
      if (kind >= kinds.size() || block_plus_one > blocks_) refuse("a row refers to nothing");
      Access& row = rows[i];
      row = kinds[kind];
      const uint64_t size = columns.size[first + i];
      row.block = static_cast<BlockId>(block_plus_one - 1);
      row.size = static_cast<uint32_t>(size);
      row.heap_size = static_cast<uint32_t>(size + columns.heap_extra[first + i]);
      row.disk_size = static_cast<uint32_t>(size + columns.disk_extra[first + i]);
      row.time = static_cast<Nanos>(time += columns.time[first + i]);
      if (block_plus_one == 0 || !row.about_block()) keys[i] = take_spelled_key(row);
    }
    time_ = time;
    next_row_ += rows.size();
  }

  void recall_keys(std::span<Access> rows, std::span<BlockKey> keys) {
    keys_.grow(blocks_);
    for (size_t i = 0; i < rows.size(); ++i) {
      if ((rows[i].flags & Access::first_use_flag) != 0) {
        keys_[rows[i].block] = keys[i];
        rows[i].flags ^= Access::first_use_flag;
      } else if (rows[i].block != no_block) {
        keys[i] = keys_[rows[i].block];
      }
    }
  }

  BlockKey take_spelled_key(Access& row) {
    if (row.block != no_block || next_key_ == chunk_keys_ || blocks_ == no_block - 1 ||
        key_files_[next_key_] >= files_.size()) {
      refuse("a row refers to nothing");
    }
    if (row.introduces_block()) {
      row.block = blocks_++;
      row.flags |= Access::first_use_flag;
    }
    const size_t index = next_key_++;
    return {key_offsets_[index], files_[key_files_[index]]};
  }

  void load_chunk() {
    chunk_position_ = input_.position();
    std::string_view bytes = input_.peek(8);
    const uint64_t length = bytes.size() < 8 ? 0 : load<uint64_t>(bytes.data());
    const size_t framed = std::min(length, uint64_t{1} << 40) + 16;
    bytes = input_.peek(framed);
    if (bytes.size() < framed) refuse("the trace is truncated");
    checksum_ = compact_checksum(bytes.substr(0, framed - 8), checksum_);
    if (checksum_ != load<uint64_t>(bytes.data() + framed - 8)) {
      refuse("the checksum does not match, so the trace is damaged");
    }
    input_.skip(framed);
    at_place(input_.name(), [&] {
      ByteCursor chunk(bytes.substr(8, length));
      take_notes(chunk);
      take_rows(chunk);
    });
    ended_ = chunk_rows_ == 0;
    if (ended_ && !input_.peek(1).empty()) {
      fail("{}: byte {}: more follows the end of the trace; pass several files, do not join them",
           input_.name(), input_.position());
    }
  }

  void take_notes(ByteCursor& chunk) {
    TraceNotes& notes = reading_.notes();
    reading_.set_sample_rate(chunk.fixed<double>());
    notes.dropped_rows += chunk.varint();
    notes.skipped_rows += chunk.varint();
    const auto for_each_text = [&](auto take) {
      for (uint64_t left = chunk.varint(); left > 0; --left) take(as_utf8(chunk.text()));
    };
    for_each_text([&](const std::string& text) { reading_.assume(text); });
    for_each_text([&](const std::string& text) { reading_.warn(text); });
    for_each_text([&](const std::string& name) { files_.push_back(notes.files.intern(name)); });
    for_each_text([&](const std::string& name) { tenants_.push_back(reading_.tenant(name)); });
  }

  void take_rows(ByteCursor& chunk) {
    const auto count = [&] {
      const uint64_t value = chunk.varint();
      if (value > compact_most_rows) fail("a chunk is too long");
      return value;
    };
    kinds_.resize(count());
    for (Access& kind : kinds_) {
      kind.op = chunk.fixed<Op>();
      kind.type = chunk.fixed<BlockType>();
      kind.flags = chunk.fixed<uint8_t>();
      const auto tenant = chunk.fixed<uint16_t>();
      if (kind.op > Op::restart || kind.flags >= Access::first_use_flag ||
          tenant >= tenants_.size() || name_of(kind.type).empty()) {
        fail("a row is of no known kind");
      }
      kind.tenant = tenants_[tenant];
    }
    chunk_keys_ = count();
    key_files_ = {chunk, chunk_keys_};
    key_offsets_ = {chunk, chunk_keys_};
    const size_t rows = chunk_rows_ = count();
    columns_ = {{chunk, rows}, {chunk, rows}, {chunk, rows},
                {chunk, rows}, {chunk, rows}, {chunk, rows}};
    next_key_ = next_row_ = 0;
    time_ = chunk.fixed<uint64_t>();
  }

  Input input_;
  Reading& reading_;
  uint64_t checksum_ = 0;
  bool numbered_ = false;
  bool ended_ = false;
  // From the file's numbers to those of the notes.
  std::vector<uint32_t> files_ = {0};
  std::vector<TenantId> tenants_ = {0};
  FlatArray<BlockKey> keys_;  // by block
  uint32_t blocks_ = 0;

  // The current chunk, whose columns point into the input's buffer.
  uint64_t chunk_position_ = 0;
  std::vector<Access> kinds_;
  PackedColumn key_files_, key_offsets_;
  RowColumns columns_;
  size_t chunk_keys_ = 0, next_key_ = 0;
  size_t chunk_rows_ = 0, next_row_ = 0;
  uint64_t time_ = 0;
};

}  // namespace

uint64_t compact_checksum(std::string_view bytes, uint64_t previous) {
  return lzma_crc64(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size(), previous);
}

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

Format compact_format() {
  return {"bcsim", "bcsim's compact binary format",
          [](const Head& head) {
            return head.bytes.starts_with(compact_magic) ? Match::certain : Match::none;
          },
          [](Input input, const Head&, Reading& reading) {
            return std::make_unique<CompactSource>(std::move(input), reading);
          }};
}

}  // namespace bcsim
