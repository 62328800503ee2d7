#pragma once

#include "sim/whatif/file_layouts.hpp"

namespace bcsim {

// A trace with what its what-ifs need in the rows: each read of a scan is marked, and each `open`
// follows `written` rows for all of the file's blocks. That changes no run without what-ifs.
struct PreparedTrace {
  // Reads the trace up to three times. Throws InputError.
  PreparedTrace(const TraceOptions& given, WhatIfNeeds wanted);

  WhatIfNeeds needs;
  TraceSummary as_given;  // which is what results describe
  std::shared_ptr<const Recorded> recorded;
  std::shared_ptr<const FileLayouts> layouts;  // is empty unless ranges are needed and found
  TraceOptions source;                         // has the ranges, and none of the additions
  TraceOptions options;
};

}  // namespace bcsim
