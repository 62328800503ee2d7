#include "traces/io/decoder.hpp"

#include <array>
#include <string>

#include "tests/support/catch.hpp"

namespace bcsim {
namespace {

using namespace std::string_literals;

// "key\n" in a stored block, then its CRC-32 and length.
const std::string gzip_body =
    "\x01\x04\x00\xfb\xff"s + "key\n" + "\x74\x8d\x57\x9d"s + "\x04\0\0\0"s;
const std::string plain_member = "\x1f\x8b\x08\0\0\0\0\0\0\x03"s + gzip_body;
// With an extra field, a name and a comment.
const std::string named_member =
    "\x1f\x8b\x08\x1c\0\0\0\0\0\x03\x02\0\0x"s + "name\0note\0"s + gzip_body;

// What comes out when the bytes arrive `at_a_time`, and then "." if whole or "!" if damaged.
std::string decoded(Decoder& decoder, std::string_view bytes, size_t at_a_time) {
  std::string text;
  Decoder::Step step = {};
  while (step.fault == nullptr && (!bytes.empty() || (!step.complete && step.produced > 0))) {
    std::array<char, 3> room;
    step = decoder.decode(bytes.substr(0, at_a_time), room);
    bytes.remove_prefix(step.consumed);
    text.append(room.data(), step.produced);
  }
  return text + (step.fault != nullptr ? "!" : step.complete ? "." : "");
}

TEST_CASE("both gzip decoders join members however the bytes are cut, and notice damage") {
  const std::string members = named_member + plain_member + named_member;
  std::string damaged = plain_member;
  damaged[16] = 'a';
  for (const auto make : {zlib_decoder, isal_decoder}) {
    if (!make()) {
      WARN("ISA-L is not installed");
      continue;
    }
    for (size_t at_a_time = 1; at_a_time <= members.size(); ++at_a_time) {
      INFO(at_a_time);
      CHECK(decoded(*make(), members, at_a_time) == "key\nkey\nkey\n.");
      CHECK(decoded(*make(), plain_member + "junk", at_a_time) == "key\n!");
      CHECK(decoded(*make(), damaged, at_a_time) == "kay\n!");
      CHECK(decoded(*make(), plain_member.substr(0, 25), at_a_time) == "key\n");
    }
  }
}

}  // namespace
}  // namespace bcsim
