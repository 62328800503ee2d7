#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "traces/formats/reading.hpp"
#include "traces/io/input.hpp"

namespace bcsim {

// The start of a file, from which its format is told.
struct Head {
  explicit Head(Input& input);

  // For a binary format that has no signature to check.
  void require_binary(const Input& input) const;

  std::string bytes;
  bool is_whole_file = false;
  bool is_text = false;
  std::vector<std::string> lines;  // the first few, if it is text
};

enum class Match : uint8_t {
  none,
  conceivable,  // it would parse, but so would other things: only worth suggesting
  likely,       // taken unless another format is as likely
  certain,      // the first such format is taken
};

struct Format {
  std::string_view name;
  std::string_view summary;
  std::function<Match(const Head&)> match;
  std::function<std::unique_ptr<RowSource>(Input, const Head&, Reading&)> open;
};

}  // namespace bcsim
