#pragma once

#include "common/error.hpp"
#include "traces/formats/text/row_parser.hpp"

namespace bcsim {

// Tries rows under a layout, and forgets them.
class Rehearsal {
 public:
  Rehearsal(const Layout& layout, Verbs verbs)
      : parser_(in_nanoseconds(layout), std::move(verbs), context_) {}

  bool parses(const Fields& cells) {
    try {
      parser_.parse(cells);
      return true;
    } catch (const InputError&) {
      return false;
    }
  }

 private:
  // Times in the wrong unit should get their own message, not make the format unknown.
  static Layout in_nanoseconds(Layout layout) {
    layout.columns.time_unit = {0};
    return layout;
  }

  TraceNotes notes_;
  ReaderContext context_{{}, notes_};
  RowParser parser_;
};

}  // namespace bcsim
