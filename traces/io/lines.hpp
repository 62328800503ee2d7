#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "traces/io/encoding.hpp"

namespace bcsim {

// The lines of a text, without their ends or byte-order marks.
class Lines {
 public:
  static constexpr size_t longest = size_t{16} << 20;

  explicit Lines(Input input) : input_(as_text(std::move(input))) {}

  // Valid until the next call.
  std::optional<std::string_view> next() {
    std::string_view line = input_.peek(0);
    size_t end = line.find('\n');
    if (end == std::string_view::npos) [[unlikely]] {
      line = buffer_line();
      if (line.empty()) return std::nullopt;
      end = std::min(line.find('\n'), line.size());
      terminated_ = end < line.size();
    }
    input_.skip(std::min(end + 1, line.size()));
    line = line.substr(0, end);
    ++number_;
    // Not only at the start: concatenated files keep their marks.
    while (line.starts_with(byte_order_mark)) line.remove_prefix(byte_order_mark.size());
    return line;
  }

  // For reading in bulk: the next bytes that are at hand, which may end within a line.
  std::string_view buffered() { return input_.peek(0); }
  void skip(size_t bytes, size_t lines) {
    input_.skip(bytes);
    number_ += lines;
  }

  // Has the text go through a new filter from here on.
  template <class SomeFilter, class... Args>
  SomeFilter& add_filter(Args... args) {
    std::string name = input_.name();
    auto filter = std::make_unique<SomeFilter>(std::move(input_), args...);
    SomeFilter& added = *filter;
    input_ = {std::move(name), std::move(filter)};
    return added;
  }

  // It numbers the line last returned, from 1.
  uint64_t number() const { return number_; }
  // False for a last line that has no end.
  bool is_terminated() const { return terminated_; }
  const Input& input() const { return input_; }

 private:
  // Returns buffered bytes that start with a whole line, or nothing at the end.
  std::string_view buffer_line();

  Input input_;
  uint64_t number_ = 0;
  bool terminated_ = true;
};

}  // namespace bcsim
