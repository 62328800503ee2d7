#pragma once

#include <functional>

#include "traces/rows.hpp"
#include "traces/trace_options.hpp"

namespace bcsim {

// May change a row, and returns whether it stays.
using RowEdit = std::function<bool(Access&, const BlockKey&)>;

// `trace`, up to its limit, with each row edited as it is read. `progress` is told of the share of
// the input that has been read.
TraceOptions edited_trace(const TraceOptions& trace, const RowEdit& edit,
                          const std::function<void(double)>& progress = {});

}  // namespace bcsim
