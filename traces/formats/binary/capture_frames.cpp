#include "traces/formats/binary/capture_frames.hpp"

#include <utility>

#include <zlib.h>

#include "common/error.hpp"
#include "common/units.hpp"
#include "traces/io/byte_cursor.hpp"
#include "traces/io/encoding.hpp"
#include "traces/io/little_endian.hpp"
#include "traces/server_setup.hpp"

namespace bcsim {
namespace {

ServerSetup::Properties take_capture_properties(ByteCursor& frame) {
  ServerSetup::Properties properties;
  for (uint64_t left = frame.varint(); left > 0; --left) {
    const std::string key = as_utf8(frame.text());
    properties[key] = as_utf8(frame.text());
  }
  return properties;
}

void take_capture_setup(ByteCursor& frame, ServerSetup& setup) {
  setup.release = as_utf8(frame.text());
  for (std::optional<uint64_t>* bytes : {&setup.heap, &setup.xmx, &setup.direct_memory}) {
    if (const uint64_t value = frame.varint(); value > 0) *bytes = value;
  }
  setup.properties = take_capture_properties(frame);
  for (uint64_t left = frame.varint(); left > 0; --left) {
    const std::string table = as_utf8(frame.text());
    const std::string family = as_utf8(frame.text());
    setup.families[table][family] = take_capture_properties(frame);
  }
}

}  // namespace

uint32_t capture_checksum(std::string_view bytes) {
  return static_cast<uint32_t>(
      crc32_z(0, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size()));
}

CaptureFrames::CaptureFrames(Input input, ReaderContext& context) : input_(std::move(input)) {
  take_signature();
  ServerSetup setup;
  ByteCursor frame(required_frame());
  at_place(place(), [&] {
    final_length_ = frame.varint();
    if (version_ > 1) sample_rate_ = checked_sample_rate(parse_number(frame.text()));
    setup.measured = take_capture_properties(frame);
  });
  frame = ByteCursor(required_frame());
  at_place(place(), [&] {
    const double first_rate = checked_sample_rate(parse_number(frame.text()));
    sample_rate_ = std::min(sample_rate_, first_rate);
    // A later capture in a folder is thinned to the rate of the earlier.
    if (version_ > 1 && context.has_rows() && context.notes().format == "capture" &&
        context.notes().has_totals)
      sample_rate_ = std::min(sample_rate_, context.notes().sample_rate);
    was_denser_ = sample_rate_ < first_rate;
    context.set_sample_rate(sample_rate_);
    take_capture_setup(frame, setup);
    if (version_ > 1) setup.name = as_utf8(frame.text());
  });
  if (version_ > 1) context.set_totals();
  at_place(input_.name(), [&] { context.set_sample_seed(0); });
  context.add_setup(setup);
  if (final_length_ == 0) {
    context.warn(fmt::format(
        "{} is unfinished: its capture is running or was cut short; it is read as far as it goes",
        input_.name()));
  }
}

std::optional<std::string_view> CaptureFrames::next() {
  if (final_length_ == 0) return whole_frame();
  if (input_.position() < final_length_) return required_frame();
  if (!input_.peek(1).empty()) {
    fail("{}: byte {}: more follows the end of the capture; pass several files, do not join them",
         input_.name(), input_.position());
  }
  return std::nullopt;
}

std::string CaptureFrames::place() const {
  return fmt::format("{}: byte {}", input_.name(), frame_position_);
}

void CaptureFrames::take_signature() {
  constexpr uint32_t newest_version = 2;
  constexpr size_t length = capture_signature.size() + sizeof(uint32_t);
  const std::string_view start = input_.peek(length);
  if (start.size() < length || !start.starts_with(capture_signature)) {
    fail("{}: the file is truncated, or not a capture; check --format", input_.name());
  }
  version_ = load<uint32_t>(start.data() + capture_signature.size());
  if (version_ < 1 || version_ > newest_version) {
    fail("{}: the capture has version {} and this bcsim reads versions up to {}; upgrade bcsim",
         input_.name(), version_, newest_version);
  }
  input_.skip(length);
}

std::string_view CaptureFrames::required_frame() {
  const auto frame = whole_frame();
  if (!frame) fail("{}: the capture is truncated; copy it again", place());
  return *frame;
}

std::optional<std::string_view> CaptureFrames::whole_frame() {
  constexpr size_t header = 8;
  constexpr uint32_t longest = 64 << 20;  // far above any that the agent writes
  frame_position_ = input_.position();
  std::string_view bytes = input_.peek(header);
  if (bytes.size() < header) return std::nullopt;
  const auto length = load<uint32_t>(bytes.data());
  if (length == 0 || length > longest) {
    fail("{}: a frame's length is impossible, so the capture is damaged; copy it again", place());
  }
  bytes = input_.peek(header + length);
  if (bytes.size() < header + length) return std::nullopt;
  const std::string_view content = bytes.substr(header, length);
  if (capture_checksum(content) != load<uint32_t>(bytes.data() + 4)) {
    fail("{}: the checksum does not match, so the capture is damaged; copy it again", place());
  }
  input_.skip(header + length);
  return content;
}

}  // namespace bcsim
