#pragma once

#include <memory>
#include <span>
#include <string_view>

namespace bcsim {

// Undoes one kind of compression, through any number of joined streams.
class Decoder {
 public:
  struct Step {
    size_t consumed;
    size_t produced;
    bool complete;                // the data may end here
    const char* fault = nullptr;  // the library's word for damage
  };

  Decoder() = default;
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  virtual ~Decoder() = default;

  // `bytes` is empty only at the end of the data.
  virtual Step decode(std::string_view bytes, std::span<char> into) = 0;
};

std::unique_ptr<Decoder> zstd_decoder();
std::unique_ptr<Decoder> xz_decoder();
std::unique_ptr<Decoder> bzip2_decoder();
// Both are for gzip. ISA-L is several times as fast, but null where the library is not installed.
std::unique_ptr<Decoder> zlib_decoder();
std::unique_ptr<Decoder> isal_decoder();

}  // namespace bcsim
