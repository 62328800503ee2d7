#pragma once

#include <string_view>

#include "traces/io/input.hpp"

namespace bcsim {

// A file of equally long records.
class Records {
 public:
  Records(Input input, size_t record_bytes)
      : input_(std::move(input)), record_bytes_(record_bytes) {}

  // The bytes of one to `at_most` records, or none at the end. Throws if a record is cut short.
  std::string_view take(size_t at_most);

  // It names the last record that was taken.
  std::string place() const;
  const Input& input() const { return input_; }

 private:
  Input input_;
  size_t record_bytes_;
};

}  // namespace bcsim
