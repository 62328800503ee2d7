#include "traces/io/encoding.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include <iconv.h>

#include "common/error.hpp"

namespace bcsim {
namespace {

struct WideEncoding {
  const char* name;
  size_t width;
  bool big_endian;

  uint32_t unit(std::string_view bytes, size_t index) const {
    uint32_t value = 0;
    for (size_t i = 0; i < width; ++i) {
      const size_t at = index * width + (big_endian ? i : width - 1 - i);
      value = value << 8 | static_cast<uint8_t>(bytes[at]);
    }
    return value;
  }
};

constexpr WideEncoding narrow = {"UTF-8", 1, false};
constexpr std::array<WideEncoding, 4> wide_encodings = {
    {{"UTF-32LE", 4, false}, {"UTF-32BE", 4, true}, {"UTF-16LE", 2, false}, {"UTF-16BE", 2, true}}};
constexpr size_t telling_bytes = 256;

bool is_control(uint32_t letter) { return letter < ' ' && (letter < '\t' || letter > '\r'); }

bool is_text_in(const WideEncoding& encoding, std::string_view head) {
  const size_t units = std::min(head.size(), telling_bytes) / encoding.width;
  size_t ascii = 0;
  size_t controls = 0;
  for (size_t i = 0; i < units; ++i) {
    const uint32_t unit = encoding.unit(head, i);
    if (unit == 0 || unit == 0xffff || unit > 0x10ffff) return false;
    ascii += static_cast<size_t>(unit < 0x80);
    controls += static_cast<size_t>(is_control(unit) && unit != '\x01' && unit != '\x1b');
  }
  // A few control characters turn up in names, and those two as separators and in colours. Binary
  // ids, small or hashed, have more.
  if (16 * controls > units && controls > (encoding.width == 1 ? 8 : 1)) return false;
  return encoding.width == 1 || (units > 0 && encoding.unit(head, 0) == 0xfeff) ||
         2 * ascii > units;
}

const WideEncoding* wide_encoding_of(std::string_view head) {
  const auto* const found = std::ranges::find_if(
      wide_encodings, [&](const WideEncoding& encoding) { return is_text_in(encoding, head); });
  return found == wide_encodings.end() ? nullptr : found;
}

class Utf8Converter {
 public:
  explicit Utf8Converter(const char* from) : handle_(iconv_open("UTF-8", from)) {
    if (reinterpret_cast<intptr_t>(handle_) == -1) {
      fail("this system cannot convert text from {}; save the file as UTF-8", from);
    }
  }
  Utf8Converter(const Utf8Converter&) = delete;
  Utf8Converter& operator=(const Utf8Converter&) = delete;
  ~Utf8Converter() { iconv_close(handle_); }

  // Converts up to the first invalid or incomplete character, and leaves the rest in `bytes`.
  std::string convert(std::string_view& bytes) {
    std::string text(3 * bytes.size(), '\0');
    char* in = const_cast<char*>(bytes.data());
    char* out = text.data();
    size_t in_left = bytes.size();
    size_t out_left = text.size();
    iconv(handle_, &in, &in_left, &out, &out_left);
    bytes.remove_prefix(bytes.size() - in_left);
    text.resize(text.size() - out_left);
    return text;
  }

 private:
  iconv_t handle_;
};

// It measures the first character of `text`, and gives 0 if that is not well-formed UTF-8.
size_t utf8_length(std::string_view text) {
  static constexpr std::array<uint32_t, 5> lowest = {0, 0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<uint8_t>(text.front());
  const auto length = static_cast<size_t>(std::countl_one(lead));
  if (length == 0) return 1;
  if (length == 1 || length > 4 || length > text.size()) return 0;
  uint32_t code = lead & (0x7fU >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((next & 0xc0) != 0x80) return 0;
    code = code << 6 | (next & 0x3f);
  }
  const bool is_surrogate = code >= 0xd800 && code <= 0xdfff;
  return code >= lowest[length] && code <= 0x10ffff && !is_surrogate ? length : 0;
}

class WideText final : public Filter {
 public:
  WideText(Input from, const char* encoding)
      : Filter(std::move(from)), encoding_(encoding), converter_(encoding) {}

  size_t read(std::span<char> into) override {
    if (pending_.empty()) convert_more();
    const size_t count = pending_.copy(into.data(), into.size());
    pending_.remove_prefix(count);
    return count;
  }

 private:
  void convert_more() {
    const std::string_view bytes = from().peek(4);
    if (bytes.empty()) return;
    std::string_view rest = bytes;
    pending_ = text_ = converter_.convert(rest);
    if (text_.empty()) {
      fail("{}: byte {}: the {} text is damaged or truncated; save the file again as UTF-8",
           from().name(), from().position(), encoding_);
    }
    from().skip(bytes.size() - rest.size());
  }

  const char* encoding_;
  Utf8Converter converter_;
  std::string text_;
  std::string_view pending_;
};

class UnixNewlines final : public Filter {
 public:
  using Filter::Filter;

  size_t read(std::span<char> into) override {
    for (;;) {
      const size_t count = from().read(into);
      if (count == 0) return 0;
      if (!after_return_ && std::memchr(into.data(), '\r', count) == nullptr) return count;
      size_t kept = 0;
      for (const char letter : into.first(count)) {
        if (letter != '\n' || !after_return_) into[kept++] = letter == '\r' ? '\n' : letter;
        after_return_ = letter == '\r';
      }
      if (kept > 0) return kept;
    }
  }

 private:
  bool after_return_ = false;
};

}  // namespace

bool looks_like_text(std::string_view head) {
  return is_text_in(narrow, head) || wide_encoding_of(head) != nullptr;
}

bool is_plain_text(std::string_view head) {
  const auto ascii = std::ranges::count_if(head, [](char letter) { return (letter & 0x80) == 0; });
  return 10 * ascii >= 9 * std::ssize(head) && std::ranges::none_of(head, [](char letter) {
           return is_control(static_cast<uint8_t>(letter));
         });
}

Input as_text(Input input) {
  if (const WideEncoding* const encoding = wide_encoding_of(input.peek(telling_bytes))) {
    input = filtered<WideText>(std::move(input), encoding->name);
  }
  return filtered<UnixNewlines>(std::move(input));
}

std::string as_utf8(std::string_view text) {
  if (std::ranges::all_of(text, [](char letter) { return (letter & 0x80) == 0; })) {
    return std::string(text);
  }
  thread_local Utf8Converter from_windows("CP1252");
  std::string converted;
  while (!text.empty()) {
    const size_t length = utf8_length(text);
    std::string_view character = text.substr(0, std::max<size_t>(length, 1));
    text.remove_prefix(character.size());
    converted += length > 0 ? std::string(character) : from_windows.convert(character);
    // Five bytes have no meaning in Windows-1252; as in Latin-1, they stay distinct.
    if (length == 0 && !character.empty()) converted += {'\xc2', character.front()};
  }
  return converted;
}

}  // namespace bcsim
