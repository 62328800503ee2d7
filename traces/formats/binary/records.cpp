#include "traces/formats/binary/records.hpp"

#include <algorithm>

#include "common/error.hpp"

namespace bcsim {

std::string_view Records::take(size_t at_most) {
  std::string_view bytes = input_.peek(record_bytes_);
  if (!bytes.empty() && bytes.size() < record_bytes_) {
    fail(
        "{}: byte {}: the last record is truncated, at {} of {} bytes; copy the file again, or "
        "check --format",
        input_.name(), input_.position(), bytes.size(), record_bytes_);
  }
  if (bytes.size() < at_most * record_bytes_) at_most = bytes.size() / record_bytes_;
  bytes = bytes.substr(0, at_most * record_bytes_);
  input_.skip(bytes.size());
  return bytes;
}

std::string Records::place() const {
  return fmt::format("{}: byte {}", input_.name(), input_.position() - record_bytes_);
}

}  // namespace bcsim
