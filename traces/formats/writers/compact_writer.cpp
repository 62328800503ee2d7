#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "traces/block_index.hpp"
#include "traces/formats/binary/compact.hpp"
#include "traces/formats/binary/packed_column.hpp"
#include "traces/formats/versions.hpp"
#include "traces/formats/writers/row_writer.hpp"

namespace bcsim {
namespace {

class CompactWriter final : public RowWriter {
 public:
  CompactWriter(Output& output, const TraceNotes& notes)
      : output_(output), notes_(notes), index_(notes.files), statements_(notes) {}

  size_t write(std::span<Access> rows, std::span<const BlockKey> keys) override {
    const std::vector<std::string> statements = statements_.take_new();
    const uint32_t version = version_for(rows, statements, notes_);
    if (chunk_.empty()) {
      std::string header(compact_magic);
      append<uint32_t>(header, version);
      output_.write(header);
    }
    index_.assign(rows, keys);
    chunk_.assign(8, '\0');
    add_notes();
    add_rows(rows, keys);
    if (version > 1) {
      add_new_names(notes_.families, written_.families);
      add_texts(statements);
    }
    const uint64_t length = chunk_.size() - 8;
    std::memcpy(chunk_.data(), &length, sizeof length);
    checksum_ = compact_checksum(chunk_, checksum_);
    append(chunk_, checksum_);
    output_.write(chunk_);
    return rows.size();
  }

  void finish() override { write({}, {}); }

 private:
  // How much of the notes earlier chunks hold. The empty names are implied.
  struct Written {
    uint64_t dropped_rows = 0, skipped_rows = 0;
    uint32_t files = 1, tenants = 1, families = 1;
    std::unordered_set<std::string> assumptions, warnings;
  };

  void add_notes() {
    append(chunk_, notes_.sample_rate);
    const auto add_growth = [&](uint64_t count, uint64_t& written) {
      append_varint(chunk_, count - std::exchange(written, count));
    };
    add_growth(notes_.dropped_rows, written_.dropped_rows);
    add_growth(notes_.skipped_rows, written_.skipped_rows);
    add_new_texts(notes_.assumptions, written_.assumptions);
    add_new_texts(notes_.warnings, written_.warnings);
    add_new_names(notes_.files, written_.files);
    add_new_names(notes_.tenants, written_.tenants);
  }

  void add_texts(const std::vector<std::string>& texts) {
    append_varint(chunk_, texts.size());
    for (const std::string& text : texts) append_text(chunk_, text);
  }

  void add_new_texts(const std::vector<std::string>& texts,
                     std::unordered_set<std::string>& written) {
    std::vector<std::string> fresh;
    for (const std::string& text : texts) {
      if (written.insert(text).second) fresh.push_back(text);
    }
    add_texts(fresh);
  }

  void add_new_names(const Names& names, uint32_t& written) {
    append_varint(chunk_, names.size() - written);
    for (; written < names.size(); ++written) append_text(chunk_, names[written]);
  }

  void add_rows(std::span<const Access> rows, std::span<const BlockKey> keys) {
    std::unordered_map<uint64_t, int64_t> kind_numbers;
    std::string kind_bytes;
    std::vector<int64_t> kinds, blocks, files, offsets;
    for (size_t i = 0; i < rows.size(); ++i) {
      const Access& row = rows[i];
      const bool is_long = is_version_2(row);
      const uint64_t kind =
          static_cast<uint64_t>(row.op) | (is_long ? compact_long_kind : 0) |
          static_cast<uint64_t>(row.type) << 8 | (row.flags & (Access::first_use_flag - 1U)) << 16 |
          uint64_t{row.tenant} << 24 | uint64_t{row.details} << 40 | uint64_t{row.family} << 48;
      const auto [known, is_new] = kind_numbers.try_emplace(kind, kind_numbers.size());
      if (is_new) kind_bytes.append(reinterpret_cast<const char*>(&kind), is_long ? 8 : 5);
      kinds.push_back(known->second);
      const bool spelled =
          !row.about_block() || row.block == no_block || (row.flags & Access::first_use_flag) != 0;
      blocks.push_back(spelled ? 0 : int64_t{row.block} + 1);
      if (spelled) {
        files.push_back(keys[i].file);
        offsets.push_back(static_cast<int64_t>(keys[i].offset));
      }
    }
    append_varint(chunk_, kind_numbers.size());
    chunk_ += kind_bytes;
    append_varint(chunk_, files.size());
    PackedColumn::append_to(chunk_, files);
    PackedColumn::append_to(chunk_, offsets);
    append_varint(chunk_, rows.size());
    PackedColumn::append_to(chunk_, kinds);
    PackedColumn::append_to(chunk_, blocks);
    add_column(rows, [](const Access& row) { return row.size; });
    add_column(rows, [](const Access& row) { return int64_t{row.heap_size} - row.size; });
    add_column(rows, [](const Access& row) { return int64_t{row.disk_size} - row.size; });
    const uint64_t first_time = rows.empty() ? 0 : rows.front().time;
    add_column(rows, [previous = first_time](const Access& row) mutable {
      const auto time = static_cast<uint64_t>(row.time);
      return time - std::exchange(previous, time);
    });
    append(chunk_, first_time);
  }

  template <class Value>
  void add_column(std::span<const Access> rows, Value value) {
    std::vector<int64_t> values;
    values.reserve(rows.size());
    for (const Access& row : rows) values.push_back(static_cast<int64_t>(value(row)));
    PackedColumn::append_to(chunk_, values);
  }

  Output& output_;
  const TraceNotes& notes_;
  BlockIndex index_;
  StatementWriter statements_;
  Written written_;
  std::string chunk_;  // empty until the first is written
  uint64_t checksum_ = 0;
};

}  // namespace

std::unique_ptr<RowWriter> compact_writer(Output& output, TraceNotes& notes) {
  return std::make_unique<CompactWriter>(output, notes);
}

}  // namespace bcsim
