#include "sim/output/text_table.hpp"

#include <algorithm>

#include "common/text.hpp"

namespace bcsim {
namespace {

bool starts_letter(char byte) { return (static_cast<unsigned char>(byte) & 0xc0) != 0x80; }

size_t letters_in(const std::string& text) {
  return static_cast<size_t>(std::ranges::count_if(text, starts_letter));
}

}  // namespace

std::string TextTable::text() const {
  std::vector<size_t> widths(rows_.front().size());
  for (size_t column = 0; column < widths.size(); ++column) {
    for (size_t row = 1; row < rows_.size(); ++row)
      widths[column] = std::max(widths[column], letters_in(rows_[row][column]));
    if (widths[column] > 0)
      widths[column] = 2 + std::max(widths[column], letters_in(rows_.front()[column]));
  }

  std::string text;
  for (size_t next = labels_; next < widths.size() || text.empty();) {
    std::vector<size_t> columns;
    size_t width = 0;
    for (size_t column = 0; column < labels_; ++column)
      width += widths[columns.emplace_back(column)];
    while (next < widths.size() &&
           (columns.size() == labels_ || width + widths[next] <= page_width)) {
      width += widths[columns.emplace_back(next++)];
    }
    if (!text.empty()) text += "\n";
    for (const Row& row : rows_) {
      for (const size_t column : columns) {
        if (widths[column] == 0) continue;
        const std::string padding(widths[column] - 2 - letters_in(row[column]), ' ');
        text.append("  ").append(column < labels_ ? row[column] + padding : padding + row[column]);
      }
      text.erase(text.find_last_not_of(' ') + 1);
      text += "\n";
    }
  }
  return text;
}

std::string wrapped(const std::string& text, size_t indent) {
  const size_t room = page_width - indent;
  std::string lines;
  for (size_t start = 0; start < text.size(); start = text.find_first_not_of(' ', start)) {
    size_t length = text.size() - start;
    if (length > room) {
      length = text.substr(start, room + 1).rfind(' ');
      if (length == std::string::npos) length = text.substr(start, room).rfind(',') + 1;
      if (length == 0) length = std::min(text.find(' ', start), text.size()) - start;
    }
    lines.append(indent, ' ').append(text, start, length).append("\n");
    start += length;
  }
  return lines;
}

std::string printable(const std::string& text, size_t width) {
  const bool cut = letters_in(text) > width;
  std::string shown;
  size_t letters = 0;
  for (const char byte : terminal_safe(text)) {
    if (starts_letter(byte) && ++letters + 3 > width && cut) return shown + "...";
    shown += byte;
  }
  return shown;
}

}  // namespace bcsim
