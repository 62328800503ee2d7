#pragma once

#include <memory>
#include <span>

#include "traces/io/output.hpp"
#include "traces/rows.hpp"

namespace bcsim {

class RowWriter {
 public:
  virtual ~RowWriter() = default;

  // Takes up to compact_most_rows rows, which it may change, and returns how many it keeps.
  virtual size_t write(std::span<Access> rows, std::span<const BlockKey> keys) = 0;
  virtual void finish() = 0;
};

// Call these after the source's first read(), which settles the sample rate.
std::unique_ptr<RowWriter> csv_writer(Output& output, TraceNotes& notes);
std::unique_ptr<RowWriter> oracle_general_writer(Output& output, TraceNotes& notes);
std::unique_ptr<RowWriter> compact_writer(Output& output, TraceNotes& notes);

}  // namespace bcsim
