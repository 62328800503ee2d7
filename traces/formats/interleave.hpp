#pragma once

#include "traces/formats/registry.hpp"

namespace bcsim {

// Opens each path of `options` as one server's trace, and merges their rows by the time since each
// one's start. `notes` must outlive the source.
std::unique_ptr<RowSource> open_interleaved(const TraceOptions& options, TraceNotes& notes);

}  // namespace bcsim
