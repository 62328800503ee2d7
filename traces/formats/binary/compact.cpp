#include "traces/formats/binary/compact.hpp"

#include <algorithm>

#include <lzma.h>

#include "common/flat_array.hpp"
#include "common/text.hpp"
#include "traces/formats/binary/packed_column.hpp"
#include "traces/formats/block_types.hpp"
#include "traces/formats/versions.hpp"
#include "traces/io/encoding.hpp"

namespace bcsim {
namespace {

template <class Take>
void for_each_text(ByteCursor& chunk, Take take) {
  for (uint64_t left = chunk.varint(); left > 0; --left) take(as_utf8(chunk.text()));
}

// With the file's own numbers for the tenant and the family.
Access take_kind(ByteCursor& chunk) {
  Access kind;
  const auto op = chunk.fixed<uint8_t>();
  kind.op = static_cast<Op>(op & ~compact_long_kind);
  kind.type = chunk.fixed<BlockType>();
  kind.flags = chunk.fixed<uint8_t>();
  kind.tenant = chunk.fixed<TenantId>();
  if ((op & compact_long_kind) != 0) {
    kind.details = chunk.fixed<uint8_t>();
    kind.family = chunk.fixed<FamilyId>();
  }
  if (!is_known_kind(kind)) fail("a row is of no known kind");
  return kind;
}

class CompactSource final : public RowSource {
 public:
  CompactSource(Input input, ReaderContext& context) : input_(std::move(input)), context_(context) {
    const std::string_view header = input_.peek(12);
    if (header.size() < 12 || !header.starts_with(compact_magic)) {
      fail("{}: the file is truncated, or not in the format bcsim; check --format", input_.name());
    }
    at_place(input_.name(), [&] { require_known_version(load<uint32_t>(header.data() + 8)); });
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
    for (const Access& row : rows) keys_.prefetch(row.block);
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
      if (!chunk.empty()) take_extension(chunk);
      resolve_families();
    });
    ended_ = chunk_rows_ == 0;
    if (!ended_) context_.begin_rows();
    if (ended_ && !input_.peek(1).empty()) {
      fail("{}: byte {}: more follows the end of the trace; pass several files, do not join them",
           input_.name(), input_.position());
    }
  }

  void take_notes(ByteCursor& chunk) {
    TraceNotes& notes = context_.notes();
    context_.set_sample_rate(chunk.fixed<double>());
    notes.dropped_rows += chunk.varint();
    notes.skipped_rows += chunk.varint();
    for_each_text(chunk, [&](const std::string& text) { context_.assume(text); });
    for_each_text(chunk, [&](const std::string& text) { context_.warn(text); });
    for_each_text(chunk,
                  [&](const std::string& name) { files_.push_back(notes.files.intern(name)); });
    for_each_text(chunk,
                  [&](const std::string& name) { tenants_.push_back(context_.tenant(name)); });
  }

  void take_extension(ByteCursor& chunk) {
    for_each_text(chunk,
                  [&](const std::string& name) { families_.push_back(context_.family(name)); });
    for_each_text(chunk, [&](std::string_view statement) {
      const size_t colon = statement.find(':');
      take_statement(statement.substr(0, colon), trim(statement.substr(colon + 1)), context_);
    });
  }

  void resolve_families() {
    for (Access& kind : kinds_) {
      if (kind.family >= families_.size()) fail("a row is of no known family");
      kind.family = families_[kind.family];
    }
  }

  void take_rows(ByteCursor& chunk) {
    const auto count = [&] {
      const uint64_t value = chunk.varint();
      if (value > compact_most_rows) fail("a chunk is too long");
      return value;
    };
    kinds_.resize(count());
    for (Access& kind : kinds_) {
      kind = take_kind(chunk);
      context_.notes().has_notes |= kind.is_note();
      if (kind.tenant >= tenants_.size()) fail("a row is of no known tenant");
      kind.tenant = tenants_[kind.tenant];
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
  ReaderContext& context_;
  uint64_t checksum_ = 0;
  bool numbered_ = false;
  bool ended_ = false;
  // From the file's numbers to those of the notes.
  std::vector<uint32_t> files_ = {0};
  std::vector<TenantId> tenants_ = {0};
  std::vector<FamilyId> families_ = {0};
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

Format compact_format() {
  return {"bcsim", "bcsim's compact binary format",
          [](const Head& head) {
            return head.bytes.starts_with(compact_magic) ? Match::certain : Match::none;
          },
          [](Input input, const Head&, ReaderContext& context) {
            return std::make_unique<CompactSource>(std::move(input), context);
          }};
}

}  // namespace bcsim
