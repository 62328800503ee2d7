#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "traces/io/byte_source.hpp"

namespace bcsim {

// A named stream of bytes that can be looked at before they are consumed. Its buffer is small
// enough to stay in the CPU's cache, and grows only to hold one long line or record.
class Input {
 public:
  // This many bytes past the end of a peek() may be loaded, though they mean nothing.
  static constexpr size_t padding = 64;

  Input(std::string name, std::unique_ptr<ByteSource> source)
      : name_(std::move(name)), source_(std::move(source)) {}
  static Input of_file(const std::string& path) {
    return {path == "-" ? "standard input" : path, file_bytes(path)};
  }

  // All buffered bytes, valid until the next peek; fewer than `at_least` only at the end.
  std::string_view peek(size_t at_least) {
    if (end_ - start_ < at_least) refill(at_least);
    return {buffer_.data() + start_, end_ - start_};
  }
  void skip(size_t count) { start_ += count; }
  // Consumes bytes into the caller's memory, as ByteSource::read does.
  size_t read(std::span<char> into);

  const std::string& name() const { return name_; }
  uint64_t position() const { return discarded_ + start_; }
  double progress() const { return source_->progress(); }
  bool torn() const { return source_->torn(); }

 private:
  void refill(size_t at_least);

  std::string name_;
  std::unique_ptr<ByteSource> source_;
  std::vector<char> buffer_;
  size_t start_ = 0;
  size_t end_ = 0;
  uint64_t discarded_ = 0;
  bool ended_ = false;
};

// Bytes that are made from those of another input.
class Filter : public ByteSource {
 public:
  explicit Filter(Input from) : from_(std::move(from)) {}
  Filter(const Filter&) = delete;
  Filter& operator=(const Filter&) = delete;

  double progress() const override { return from_.progress(); }
  bool torn() const override { return from_.torn(); }

 protected:
  Input& from() { return from_; }

 private:
  Input from_;
};

template <class SomeFilter, class... Args>
Input filtered(Input input, Args... args) {
  std::string name = input.name();
  return {std::move(name), std::make_unique<SomeFilter>(std::move(input), args...)};
}

}  // namespace bcsim
