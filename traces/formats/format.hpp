#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "traces/formats/reader_context.hpp"
#include "traces/io/input.hpp"

namespace bcsim {

// The start of a file, from which its format is told.
struct Head {
  // With `only_plain_text`, bytes count as text only if none of them is a control character.
  Head(Input& input, const TraceOptions& trace, bool only_plain_text);

  // Whether other threads can gain by reading the rest. A pipe could keep them waiting for ever.
  bool is_worth_reading_ahead(const Input& input) const {
    return !is_whole_file && input.progress() >= 0;
  }
  // For a binary format that has no signature to check.
  void require_binary(const Input& input) const;

  const TraceOptions& options;  // --columns and --ops can make a format fit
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
  enum Trait : uint8_t {
    with_ops = 1,      // --ops applies
    with_columns = 2,  // --columns applies
    like_text = 4,     // binary, though its first bytes can pass for text in some encoding
    unmarked = 8,      // its match is never more than conceivable
  };

  bool has(Trait trait) const { return (traits & trait) != 0; }

  std::string_view name;
  std::string_view summary;
  std::function<Match(const Head&)> match;
  std::function<std::unique_ptr<RowSource>(Input, const Head&, ReaderContext&)> open;
  unsigned traits = 0;
  bool is_alias = false;         // of another format, which is the one that is detected
  std::string_view positions;    // its columns, where a file need not name them
  std::string layout_flags;      // the --columns and --ops that read such a file alike
  std::string_view usual_flags;  // a hint adds these, each after a space
};

}  // namespace bcsim
