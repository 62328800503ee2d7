// Files that hold a cache's totals, and no accesses. People have these before they have a trace.
#pragma once

#include "traces/formats/format.hpp"

namespace bcsim {

enum class Statistics : uint8_t { none, jmx_dump, log };

// Ask only about a file that no trace format fits for sure.
Statistics statistics_in(const Head& head);
// Throws InputError for what people save when they mean to save /jmx.
void refuse_other_web_pages(const Head& head);
// Tells the user of another command what to do with such a file.
std::string why_no_trace(Statistics kind);

}  // namespace bcsim
