#include "traces/io/decompress.hpp"

#include <new>

#define ZLIB_CONST
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include "common/error.hpp"

namespace bcsim {
namespace {

using namespace std::string_view_literals;

struct Decoded {
  size_t consumed;
  size_t produced;
  bool complete;                // the stream may end here
  const char* fault = nullptr;  // the library's word for damage
};

class ZstdDecoder {
 public:
  static constexpr std::string_view name = "zstd";

  ZstdDecoder() {
    if (!context_) throw std::bad_alloc();
    // Published traces are often packed with --long=31.
    ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax, 31);
  }

  Decoded decode(std::string_view bytes, std::span<char> into) {
    ZSTD_inBuffer in = {bytes.data(), bytes.size(), 0};
    ZSTD_outBuffer out = {into.data(), into.size(), 0};
    const size_t status = ZSTD_decompressStream(context_.get(), &out, &in);
    return {in.pos, out.pos, status == 0,
            ZSTD_isError(status) != 0 ? ZSTD_getErrorName(status) : nullptr};
  }

 private:
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
};

class GzipDecoder {
 public:
  static constexpr std::string_view name = "gzip";

  GzipDecoder() {
    if (inflateInit2(&stream_, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  ~GzipDecoder() { inflateEnd(&stream_); }

  Decoded decode(std::string_view bytes, std::span<char> into) {
    stream_.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream_.avail_in = static_cast<uInt>(bytes.size());
    stream_.next_out = reinterpret_cast<Bytef*>(into.data());
    stream_.avail_out = static_cast<uInt>(into.size());
    const int status = inflate(&stream_, Z_NO_FLUSH);
    if (status == Z_STREAM_END) inflateReset(&stream_);
    const bool sound = status == Z_OK || status == Z_STREAM_END || status == Z_BUF_ERROR;
    const char* const fault = stream_.msg != nullptr ? stream_.msg : zError(status);
    return {bytes.size() - stream_.avail_in, into.size() - stream_.avail_out,
            status == Z_STREAM_END, sound ? nullptr : fault};
  }

 private:
  z_stream stream_ = {};
};

class XzDecoder {
 public:
  static constexpr std::string_view name = "xz";

  XzDecoder() {
    if (lzma_stream_decoder(&stream_, UINT64_MAX, LZMA_CONCATENATED) != LZMA_OK) {
      throw std::bad_alloc();
    }
  }
  ~XzDecoder() { lzma_end(&stream_); }

  Decoded decode(std::string_view bytes, std::span<char> into) {
    stream_.next_in = reinterpret_cast<const uint8_t*>(bytes.data());
    stream_.avail_in = bytes.size();
    stream_.next_out = reinterpret_cast<uint8_t*>(into.data());
    stream_.avail_out = into.size();
    const lzma_ret status = lzma_code(&stream_, bytes.empty() ? LZMA_FINISH : LZMA_RUN);
    if (status == LZMA_MEM_ERROR) throw std::bad_alloc();
    const bool sound = status == LZMA_OK || status == LZMA_STREAM_END || status == LZMA_BUF_ERROR;
    return {bytes.size() - stream_.avail_in, into.size() - stream_.avail_out,
            status == LZMA_STREAM_END, sound ? nullptr : "corrupt data"};
  }

 private:
  lzma_stream stream_ = {};
};

template <class Decoder>
class Decompressor final : public Filter {
 public:
  explicit Decompressor(Input from, bool may_be_torn = false)
      : Filter(std::move(from)), may_be_torn_(may_be_torn) {}

  size_t read(std::span<char> into) override {
    for (;;) {
      const std::string_view bytes = from().peek(1);
      if (bytes.empty() && complete_) return 0;
      const Decoded step = decoder_.decode(bytes, into);
      from().skip(step.consumed);
      complete_ = step.complete;
      if (step.fault != nullptr) refuse(fmt::format("damaged ({})", step.fault));
      if (step.produced > 0) return step.produced;
      if (bytes.empty() && !complete_) {
        if (!may_be_torn_) refuse("truncated");
        torn_ = true;
        return 0;
      }
    }
  }

  bool torn() const override { return torn_; }

 private:
  [[noreturn]] void refuse(std::string_view state) {
    fail("{}: byte {}: the {} data is {}; copy or compress the file again", from().name(),
         from().position(), Decoder::name, state);
  }

  Decoder decoder_;
  bool may_be_torn_;
  bool complete_ = false;
  bool torn_ = false;
};

enum class Compression : uint8_t { none, gzip, zstd, xz };

Compression compression_of(Input& input) {
  const std::string_view head = input.peek(5);
  if (head.starts_with("\x1f\x8b\x08")) return Compression::gzip;
  // pzstd starts with a skippable frame.
  if (head.starts_with("\x28\xb5\x2f\xfd") || head.starts_with("\x50\x2a\x4d\x18")) {
    return Compression::zstd;
  }
  return head.starts_with("\xfd\x37zXZ") ? Compression::xz : Compression::none;
}

Input decompressed_once(Input input) {
  if (input.name().ends_with(".csv.gz.part") &&
      "\x1f\x8b"sv.starts_with(input.peek(2).substr(0, 2))) {
    return filtered<Decompressor<GzipDecoder>>(std::move(input), true);
  }
  switch (compression_of(input)) {
    case Compression::gzip:
      return filtered<Decompressor<GzipDecoder>>(std::move(input));
    case Compression::zstd:
      return filtered<Decompressor<ZstdDecoder>>(std::move(input));
    case Compression::xz:
      return filtered<Decompressor<XzDecoder>>(std::move(input));
    case Compression::none:
      break;
  }
  return input;
}

}  // namespace

Input decompressed(Input input) {
  input = decompressed_once(std::move(input));
  if (compression_of(input) != Compression::none) {
    fail("{}: the file is compressed twice; unpack it once", input.name());
  }
  return input;
}

}  // namespace bcsim
