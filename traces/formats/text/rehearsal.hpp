#pragma once

#include "common/error.hpp"
#include "traces/formats/text/row_parser.hpp"

namespace bcsim {

// Tries rows under a layout, and forgets them.
class Rehearsal {
 public:
  Rehearsal(const Layout& layout, Verbs verbs) : parser_(layout, std::move(verbs), reading_) {}

  bool parses(const Fields& cells) {
    try {
      parser_.parse(cells);
      return true;
    } catch (const InputError&) {
      return false;
    }
  }

 private:
  TraceNotes notes_;
  Reading reading_{{}, notes_};
  RowParser parser_;
};

}  // namespace bcsim
