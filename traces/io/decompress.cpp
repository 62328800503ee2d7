#include "traces/io/decompress.hpp"

#include <array>

#include "common/error.hpp"
#include "traces/io/decoder.hpp"

namespace bcsim {
namespace {

using namespace std::string_view_literals;

struct Compression {
  std::string_view name;
  bool (*starts)(std::string_view head);
  std::unique_ptr<Decoder> (*make_decoder)();
};

std::unique_ptr<Decoder> gzip_decoder() {
  auto fast = isal_decoder();
  return fast ? std::move(fast) : zlib_decoder();
}

// pzstd starts with a skippable frame, which may have any of sixteen marks.
bool starts_zstd(std::string_view head) {
  return head.starts_with("\x28\xb5\x2f\xfd") ||
         (head.size() >= 4 && (head[0] & 0xf0) == 0x50 && head.substr(1, 3) == "\x2a\x4d\x18");
}

// Three letters could start a text, so the mark of the first block, or of the end, must follow.
bool starts_bzip2(std::string_view head) {
  return head.size() >= 10 && head.starts_with("BZh") &&
         (head.substr(4, 6) == "1AY&SY" || head.substr(4, 6) == "\x17\x72\x45\x38\x50\x90");
}

constexpr std::array<Compression, 4> compressions = {{
    {"gzip", [](std::string_view head) { return head.starts_with("\x1f\x8b\x08"); }, gzip_decoder},
    {"zstd", starts_zstd, zstd_decoder},
    {"xz", [](std::string_view head) { return head.starts_with("\xfd\x37zXZ"); }, xz_decoder},
    {"bzip2", starts_bzip2, bzip2_decoder},
}};

const Compression* compression_of(Input& input) {
  for (const Compression& compression : compressions) {
    if (compression.starts(input.peek(10))) return &compression;
  }
  return nullptr;
}

class Decompressor final : public Filter {
 public:
  Decompressor(Input from, const Compression* compression, bool may_be_torn)
      : Filter(std::move(from)),
        name_(compression->name),
        decoder_(compression->make_decoder()),
        may_be_torn_(may_be_torn) {}

  // All that comes before any damage is given out first, however large the reads are.
  size_t read(std::span<char> into) override {
    while (last_.fault == nullptr) {
      const std::string_view bytes = from().peek(1);
      if (bytes.empty() && last_.complete) return 0;
      // A tape or a block device pads a file with zeros, which gzip passes over.
      if (last_.complete && name_ == "gzip" && bytes.front() == '\0') {
        from().skip(std::min(bytes.find_first_not_of('\0'), bytes.size()));
        continue;
      }
      last_ = decoder_->decode(bytes, into);
      from().skip(last_.consumed);
      if (last_.produced > 0) return last_.produced;
      if (bytes.empty() && !last_.complete && last_.fault == nullptr) {
        if (!may_be_torn_) refuse("truncated");
        torn_ = true;
        return 0;
      }
    }
    refuse(fmt::format("damaged ({})", last_.fault));
  }

  bool torn() const override { return torn_; }

 private:
  [[noreturn]] void refuse(std::string_view state) {
    fail("{}: byte {}: the {} data is {}; copy or compress the file again", from().name(),
         from().position(), name_, state);
  }

  std::string_view name_;
  std::unique_ptr<Decoder> decoder_;
  Decoder::Step last_ = {};
  bool may_be_torn_;
  bool torn_ = false;
};

Input decompressed_once(Input input) {
  if (input.name().ends_with(".csv.gz.part") &&
      "\x1f\x8b"sv.starts_with(input.peek(2).substr(0, 2))) {
    return filtered<Decompressor>(std::move(input), &compressions.front(), true);
  }
  const Compression* const compression = compression_of(input);
  if (compression == nullptr) return input;
  return filtered<Decompressor>(std::move(input), compression, false);
}

}  // namespace

bool is_compressed(Input& input) { return compression_of(input) != nullptr; }

Input decompressed(Input input) {
  input = decompressed_once(std::move(input));
  if (is_compressed(input)) {
    fail("{}: the file is compressed twice; unpack it once", input.name());
  }
  return input;
}

}  // namespace bcsim
