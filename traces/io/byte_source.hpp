#pragma once

#include <memory>
#include <span>
#include <string>

namespace bcsim {

class ByteSource {
 public:
  virtual ~ByteSource() = default;

  // Fills the start of `into`, which is not empty, and returns how many bytes that was; 0 only at
  // the end. Throws InputError.
  virtual size_t read(std::span<char> into) = 0;

  // The share of the underlying file consumed so far, or a negative number if that is unknown.
  virtual double progress() const { return -1; }

  // Whether the bytes ended early, where that was allowed.
  virtual bool torn() const { return false; }
};

// A file, a FIFO, or standard input for "-".
std::unique_ptr<ByteSource> file_bytes(const std::string& path);
std::unique_ptr<ByteSource> memory_bytes(std::string bytes);

}  // namespace bcsim
