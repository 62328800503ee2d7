#include <algorithm>
#include <array>
#include <charconv>

#include <fmt/core.h>

#include "traces/formats/block_types.hpp"
#include "traces/formats/text/columns.hpp"
#include "traces/formats/versions.hpp"
#include "traces/formats/writers/row_writer.hpp"
#include "traces/notes.hpp"

namespace bcsim {
namespace {

// Cells that hold their column's default are left empty, where that costs no clarity.
class CsvWriter final : public RowWriter {
 public:
  CsvWriter(Output& output, const TraceNotes& notes)
      : output_(output), notes_(notes), statements_(notes) {}

  size_t write(std::span<Access> rows, std::span<const BlockKey> keys) override {
    text_.clear();
    const std::vector<std::string> statements = statements_.take_new();
    const uint32_t needed = version_for(rows, statements, notes_);
    if (needed > version_) add_header(needed);
    // Below the header, which a reader looks for only near the start.
    for (const std::string& statement : statements) text_ += "# " + statement + "\n";
    for (size_t i = 0; i < rows.size(); ++i) add_row(rows[i], keys[i]);
    output_.write(text_);
    return rows.size();
  }

  void finish() override {
    write({}, {});
    if (notes_.dropped_rows > 0) output_.write(fmt::format("# dropped: {}\n", notes_.dropped_rows));
  }

 private:
  // Other tools expect the header on the first line, so comments come only where they must. A
  // trace whose first row of a later version comes late gets a second header.
  void add_header(uint32_t version) {
    const bool sampled = notes_.sample_rate != 1;
    if (version > 1 || sampled) text_ += fmt::format("# bcsim-trace: {}\n", version);
    if (sampled) text_ += fmt::format("# sample_rate: {}\n", notes_.sample_rate);
    text_ +=
        "time,op,key,file,offset,size,heap_size,disk_size,type,in_memory,caching,tenant,observed";
    if (version > 1) text_ += ",family,cause,priority,untyped,data_blocks,total_kib";
    for (size_t role = first_note_role; version > 2 && role < role_names.size(); ++role)
      (text_ += ',') += role_names[role];
    text_ += '\n';
    version_ = version;
  }

  void add_row(const Access& row, BlockKey key) {
    const bool has_block = row.about_block();
    const bool has_key = has_block || row.op == Op::used;
    add_time(row.time);
    add_word(op_names[static_cast<size_t>(row.op)]);
    add_number(key.offset, has_key && key.file == 0);
    add_name(row.op == Op::restart ? "" : notes_.files[key.file]);
    add_number(key.offset, has_key && key.file != 0);
    add_number(row.size, has_block);
    add_number(row.heap_size, has_block && row.heap_size != row.size);
    add_number(row.disk_size, has_block && row.disk_size != row.size);
    add_word(has_block || row.op == Op::total ? name_of(row.type) : "");
    add_number(row.in_memory() ? 1 : 0, has_block || row.is_file_event());
    add_number(row.caching() ? 1 : 0, has_block || row.op == Op::total);
    add_name(notes_.tenants[row.tenant]);
    if ((row.flags & Access::observed_hit_flag) != 0) {
      text_ += '1';
    } else if ((row.flags & Access::observed_miss_flag) != 0 && !row.is_note()) {
      text_ += '0';
    }
    if (version_ > 1) add_details(row);
    if (version_ > 2) add_note_figures(row, key);
    text_ += '\n';
  }

  void add_details(const Access& row) {
    text_ += ',';
    add_name(notes_.families[row.family]);
    add_word(row.cause() == Cause::unknown ? "" : cause_names[static_cast<size_t>(row.cause())]);
    add_word(row.op == Op::resident ? priority_names[static_cast<size_t>(row.priority())] : "");
    add_number(1, row.untyped());
    add_number(row.data_blocks(), row.is_file_event() && row.data_blocks() > 0);
    if (row.is_file_event() && row.total_kib() > 0) add_digits(row.total_kib());
  }

  void add_note_figures(const Access& row, BlockKey key) {
    if (!row.is_note()) {
      text_.append(role_names.size() - first_note_role, ',');
      return;
    }
    for (size_t role = first_note_role; role < role_names.size(); ++role) {
      text_ += ',';
      if (row.op == Op::total && Role(role) == Role::bytes) add_digits(key.offset);
      if (Role(role) == Role::misses && !Total::in(row, key).misses) continue;
      for (const NoteField& field : note_fields) {
        if (field.op == row.op && field.column == role_names[role]) add_digits(row.*field.value);
      }
    }
  }

  void add_digits(uint64_t number) {
    std::array<char, 20> digits;
    text_.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
  }

  void add_number(uint64_t number, bool present) {
    if (present) add_digits(number);
    text_ += ',';
  }

  void add_time(Nanos time) {
    if (time != no_time) {
      if (time < 0) text_ += '-';
      add_digits(std::abs(time / second));
      if (const Nanos fraction = std::abs(time % second); fraction != 0) {
        // The leading 1 keeps the fraction's zeros, and gives way to the point.
        add_digits(second + fraction);
        text_[text_.size() - 10] = '.';
        text_.erase(text_.find_last_not_of('0') + 1);
      }
    }
    text_ += ',';
  }

  void add_word(std::string_view word) { (text_ += word) += ','; }

  void add_name(std::string_view name) {
    const auto is_special = [](char letter) {
      return static_cast<signed char>(letter) <= '"' || letter == ',';
    };
    if (std::ranges::none_of(name, is_special)) return add_word(name);
    text_ += '"';
    for (const char letter : name) text_.append(letter == '"' ? 2 : 1, letter);
    text_ += "\",";
  }

  Output& output_;
  const TraceNotes& notes_;
  StatementWriter statements_;
  uint32_t version_ = 0;  // of the last header
  std::string text_;
};

}  // namespace

std::unique_ptr<RowWriter> csv_writer(Output& output, TraceNotes& notes) {
  return std::make_unique<CsvWriter>(output, notes);
}

}  // namespace bcsim
