#include "traces/io/output.hpp"

#include <array>
#include <filesystem>
#include <new>
#include <span>

#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include "common/text.hpp"

namespace bcsim {

class Output::Encoder {
 public:
  Encoder() = default;
  Encoder(const Encoder&) = delete;
  Encoder& operator=(const Encoder&) = delete;
  virtual ~Encoder() = default;

  void write(std::string_view bytes, bool last, OutputFile& file) {
    for (bool finished = false; last ? !finished : !bytes.empty();) {
      std::span<char> room = buffer_;
      finished = encode(bytes, room, last);
      file.write({buffer_.data(), buffer_.size() - room.size()});
    }
  }

 private:
  // Shortens both from the front, and returns whether the stream is finished. With valid
  // parameters, the libraries fail only for lack of memory.
  virtual bool encode(std::string_view& bytes, std::span<char>& room, bool last) = 0;

  std::array<char, 1 << 17> buffer_;
};

namespace {

class ZstdEncoder final : public Output::Encoder {
 public:
  ZstdEncoder() {
    if (!context_) throw std::bad_alloc();
    ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_checksumFlag, 1);
  }

 private:
  bool encode(std::string_view& bytes, std::span<char>& room, bool last) override {
    ZSTD_inBuffer in = {bytes.data(), bytes.size(), 0};
    ZSTD_outBuffer out = {room.data(), room.size(), 0};
    const size_t left =
        ZSTD_compressStream2(context_.get(), &out, &in, last ? ZSTD_e_end : ZSTD_e_continue);
    if (ZSTD_isError(left) != 0) throw std::bad_alloc();
    bytes.remove_prefix(in.pos);
    room = room.subspan(out.pos);
    return left == 0;
  }

  std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context_{ZSTD_createCCtx(), ZSTD_freeCCtx};
};

// zlib, liblzma and libbz2 name the fields of their streams alike.
template <class Stream, class Code>
auto run_stream(Stream& stream, std::string_view& bytes, std::span<char>& room, Code code) {
  stream.next_in = reinterpret_cast<decltype(stream.next_in)>(const_cast<char*>(bytes.data()));
  stream.avail_in = static_cast<uint32_t>(std::min<size_t>(bytes.size(), UINT32_MAX));
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(room.data());
  stream.avail_out = static_cast<uint32_t>(room.size());
  const auto status = code();
  bytes.remove_prefix(reinterpret_cast<const char*>(stream.next_in) - bytes.data());
  room = room.last(stream.avail_out);
  return status;
}

class GzipEncoder final : public Output::Encoder {
 public:
  GzipEncoder() {
    if (deflateInit2(&stream_, 4, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY) != Z_OK) {
      throw std::bad_alloc();
    }
  }
  ~GzipEncoder() override { deflateEnd(&stream_); }

 private:
  bool encode(std::string_view& bytes, std::span<char>& room, bool last) override {
    return run_stream(stream_, bytes, room, [&] {
             return deflate(&stream_, last ? Z_FINISH : Z_NO_FLUSH);
           }) == Z_STREAM_END;
  }

  z_stream stream_ = {};
};

class XzEncoder final : public Output::Encoder {
 public:
  XzEncoder() {
    if (lzma_easy_encoder(&stream_, 2, LZMA_CHECK_CRC64) != LZMA_OK) throw std::bad_alloc();
  }
  ~XzEncoder() override { lzma_end(&stream_); }

 private:
  bool encode(std::string_view& bytes, std::span<char>& room, bool last) override {
    const lzma_ret status = run_stream(
        stream_, bytes, room, [&] { return lzma_code(&stream_, last ? LZMA_FINISH : LZMA_RUN); });
    if (status != LZMA_OK && status != LZMA_STREAM_END) throw std::bad_alloc();
    return status == LZMA_STREAM_END;
  }

  lzma_stream stream_ = {};
};

class Bzip2Encoder final : public Output::Encoder {
 public:
  Bzip2Encoder() {
    if (BZ2_bzCompressInit(&stream_, 9, 0, 0) != BZ_OK) throw std::bad_alloc();
  }
  ~Bzip2Encoder() override { BZ2_bzCompressEnd(&stream_); }

 private:
  bool encode(std::string_view& bytes, std::span<char>& room, bool last) override {
    return run_stream(stream_, bytes, room, [&] {
             return BZ2_bzCompress(&stream_, last ? BZ_FINISH : BZ_RUN);
           }) == BZ_STREAM_END;
  }

  bz_stream stream_ = {};
};

std::string last_extension(const std::filesystem::path& path) {
  return lower_case(path.extension().string());
}

}  // namespace

Output::Output(const std::string& path) : file_(path) {
  const std::string extension = last_extension(path);
  if (extension == ".zst") encoder_ = std::make_unique<ZstdEncoder>();
  if (extension == ".gz") encoder_ = std::make_unique<GzipEncoder>();
  if (extension == ".xz") encoder_ = std::make_unique<XzEncoder>();
  if (extension == ".bz2") encoder_ = std::make_unique<Bzip2Encoder>();
}

Output::~Output() = default;

void Output::write(std::string_view bytes) {
  if (encoder_) {
    encoder_->write(bytes, false, file_);
  } else {
    file_.write(bytes);
  }
}

void Output::commit() {
  if (encoder_) encoder_->write({}, true, file_);
  file_.commit();
}

std::string content_extension(const std::string& path) {
  const std::string extension = last_extension(path);
  const bool compressed =
      extension == ".zst" || extension == ".gz" || extension == ".xz" || extension == ".bz2";
  return compressed ? last_extension(std::filesystem::path(path).stem()) : extension;
}

}  // namespace bcsim
