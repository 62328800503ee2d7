#pragma once

#include <deque>

#include "traces/formats/binary/capture_fields.hpp"
#include "traces/formats/reader_context.hpp"

namespace bcsim {

// Turns the records that version 2 of a capture adds into notes. One record may give many.
class CaptureNotes {
 public:
  // All three must outlive this.
  CaptureNotes(ByteCursor& frame, CaptureFields& fields, ReaderContext& context)
      : frame_(frame), fields_(fields), context_(context) {}

  // Each takes the fields after a record's tag, and throws InputError.
  void take_store();
  void take(Op op);
  void take_range(const CaptureFields::Block& block, bool is_stepped_into);

  bool empty() const { return waiting_.empty(); }
  void give(Access& row, BlockKey& key) {
    std::tie(row, key) = waiting_.front();
    waiting_.pop_front();
  }

 private:
  void take_totals();
  void take_owner(Access& row);

  ByteCursor& frame_;
  CaptureFields& fields_;
  ReaderContext& context_;
  std::vector<CaptureFields::File> stores_{1};
  std::deque<std::pair<Access, BlockKey>> waiting_;
};

}  // namespace bcsim
