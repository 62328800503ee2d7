#include <algorithm>
#include <array>
#include <charconv>

#include <fmt/core.h>

#include "traces/formats/block_types.hpp"
#include "traces/formats/writers/row_writer.hpp"

namespace bcsim {
namespace {

// Cells that hold their column's default are left empty, where that costs no clarity.
class CsvWriter final : public RowWriter {
 public:
  CsvWriter(Output& output, const TraceNotes& notes) : output_(output), notes_(notes) {
    // Other tools expect the header on the first line, so comments come only where they must.
    if (notes.sample_rate != 1) {
      output.write(fmt::format("# bcsim-trace: 1\n# sample_rate: {}\n", notes.sample_rate));
    }
    output.write(
        "time,op,key,file,offset,size,heap_size,disk_size,type,in_memory,caching,tenant,"
        "observed\n");
  }

  size_t write(std::span<Access> rows, std::span<const BlockKey> keys) override {
    text_.clear();
    for (size_t i = 0; i < rows.size(); ++i) add_row(rows[i], keys[i]);
    output_.write(text_);
    return rows.size();
  }

  void finish() override {
    if (notes_.dropped_rows > 0) output_.write(fmt::format("# dropped: {}\n", notes_.dropped_rows));
  }

 private:
  void add_row(const Access& row, BlockKey key) {
    const bool has_block = row.about_block();
    add_time(row.time);
    add_word(op_names[static_cast<size_t>(row.op)]);
    add_number(key.offset, has_block && key.file == 0);
    add_name(row.op == Op::restart ? "" : notes_.files[key.file]);
    add_number(key.offset, has_block && key.file != 0);
    add_number(row.size, has_block);
    add_number(row.heap_size, has_block && row.heap_size != row.size);
    add_number(row.disk_size, has_block && row.disk_size != row.size);
    add_word(has_block ? name_of(row.type) : "");
    add_number(row.in_memory() ? 1 : 0, has_block);
    add_number(row.caching() ? 1 : 0, has_block);
    add_name(notes_.tenants[row.tenant]);
    if ((row.flags & Access::observed_hit_flag) != 0) {
      text_ += '1';
    } else if ((row.flags & Access::observed_miss_flag) != 0) {
      text_ += '0';
    }
    text_ += '\n';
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
  std::string text_;
};

}  // namespace

std::unique_ptr<RowWriter> csv_writer(Output& output, TraceNotes& notes) {
  return std::make_unique<CsvWriter>(output, notes);
}

}  // namespace bcsim
