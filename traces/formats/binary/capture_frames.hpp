#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "traces/formats/reader_context.hpp"
#include "traces/io/input.hpp"

namespace bcsim {

inline constexpr std::string_view capture_signature(
    "\x89"
    "bcap\r\n\0",
    8);

// The CRC-32 of gzip.
uint32_t capture_checksum(std::string_view bytes);

// The checked frames of a capture file. The first two describe the server, and go to `context`.
class CaptureFrames {
 public:
  CaptureFrames(Input input, ReaderContext& context);

  // The content of the next frame, valid until the next call; nothing at the end.
  std::optional<std::string_view> next();

  uint32_t version() const { return version_; }
  // The agent may lower its sample rate as it goes. This is the lowest, and the trace's.
  double sample_rate() const { return sample_rate_; }
  bool was_denser() const { return was_denser_; }
  // This refers to the frame that next() gave last.
  std::string place() const;
  double progress() const { return input_.progress(); }

 private:
  void take_signature();
  std::string_view required_frame();
  // Nothing if the input ends before the frame does.
  std::optional<std::string_view> whole_frame();

  Input input_;
  uint32_t version_ = 0;
  double sample_rate_ = 1;
  bool was_denser_ = false;
  uint64_t frame_position_ = 0;
  uint64_t final_length_ = 0;  // 0 while the agent has not finished the file
};

}  // namespace bcsim
