// ISA-L is loaded at run time, so that a program that was built with it also runs without it.
#include "traces/io/decoder.hpp"

#if __has_include(<isa-l/igzip_lib.h>)

#include <array>

#include <dlfcn.h>
#include <isa-l/igzip_lib.h>

namespace bcsim {
namespace {

struct Isal {
  template <class Function>
  Function* find(const char* name) const {
    return library == nullptr ? nullptr : reinterpret_cast<Function*>(dlsym(library, name));
  }

  void* library = dlopen("libisal.so.2", RTLD_NOW | RTLD_LOCAL);
  decltype(&isal_inflate_init) start = find<decltype(isal_inflate_init)>("isal_inflate_init");
  decltype(&isal_inflate) run = find<decltype(isal_inflate)>("isal_inflate");
};

// ISA-L forgets how far it has read a member's header when the input ends inside it. So the header
// is read here, and ISA-L gets the rest, whose checksum and length it verifies.
class GzipHeader {
 public:
  bool is_done() const { return part_ == done; }

  // Returns false if the byte cannot be part of a header.
  bool take(uint8_t byte) {
    constexpr std::string_view signature = "\x1f\x8b\x08";
    if (part_ == fixed) {
      if (taken_ < signature.size() && byte != static_cast<uint8_t>(signature[taken_]))
        return false;
      if (taken_ == 3) flags_ = byte;
    }
    if (part_ == extra_length) extra_bytes_ |= size_t{byte} << 8 * taken_;
    ++taken_;
    if (part_ == name || part_ == comment ? byte == 0 : taken_ == length()) {
      taken_ = 0;
      do {
        part_ = static_cast<Part>(part_ + 1);
      } while (!is_present());
    }
    return flags_ < 32;
  }

 private:
  enum Part : uint8_t { fixed, extra_length, extra, name, comment, checksum, done };

  size_t length() const { return part_ == fixed ? 10 : part_ == extra ? extra_bytes_ : 2; }

  bool is_present() const {
    constexpr std::array<uint8_t, done> flag_of_part = {0, 4, 4, 8, 16, 2};
    return part_ == done || ((flags_ & flag_of_part[part_]) != 0 && length() > 0);
  }

  Part part_ = fixed;
  size_t taken_ = 0;  // of this part
  size_t extra_bytes_ = 0;
  uint8_t flags_ = 0;
};

class IsalDecoder final : public Decoder {
 public:
  explicit IsalDecoder(const Isal& isal) : isal_(isal) { start_member(); }

  Step decode(std::string_view bytes, std::span<char> into) override {
    if (!header_.is_done()) return decode_header(bytes);
    state_.next_in = reinterpret_cast<uint8_t*>(const_cast<char*>(bytes.data()));
    state_.avail_in = static_cast<uint32_t>(bytes.size());
    state_.next_out = reinterpret_cast<uint8_t*>(into.data());
    state_.avail_out = static_cast<uint32_t>(into.size());
    const int status = isal_.run(&state_);
    Step step = {bytes.size() - state_.avail_in, into.size() - state_.avail_out,
                 state_.block_state == ISAL_BLOCK_FINISH};
    if (status != ISAL_DECOMP_OK) {
      step.fault = status == ISAL_INCORRECT_CHECKSUM ? "incorrect data check" : "corrupt data";
    }
    if (step.complete) start_member();
    return step;
  }

 private:
  Step decode_header(std::string_view bytes) {
    size_t consumed = 0;
    while (consumed < bytes.size() && !header_.is_done()) {
      if (!header_.take(bytes[consumed++])) return {consumed, 0, false, "incorrect header check"};
    }
    return {consumed, 0, false};
  }

  void start_member() {
    header_ = {};
    isal_.start(&state_);
    state_.crc_flag = ISAL_GZIP_NO_HDR_VER;
  }

  const Isal& isal_;
  GzipHeader header_;
  inflate_state state_;
};

}  // namespace

std::unique_ptr<Decoder> isal_decoder() {
  static const Isal isal;
  if (isal.start == nullptr || isal.run == nullptr) return nullptr;
  return std::make_unique<IsalDecoder>(isal);
}

}  // namespace bcsim

#else

std::unique_ptr<bcsim::Decoder> bcsim::isal_decoder() { return nullptr; }

#endif
