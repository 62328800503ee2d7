#pragma once

#include <string>
#include <vector>

#include "sim/metrics/result.hpp"

namespace bcsim {

// Short names that tell runs apart. Settings are too long for a column, so runs that differ in
// them get a mark, such as "[2]", that the legend explains.
struct RunLabels {
  explicit RunLabels(const std::vector<RunResult>& runs);

  std::vector<std::string> caches;  // "bucket 2.6.2 [2]"
  std::vector<std::string> sizes;   // "2 MiB + 1 GiB"
  std::string legend;               // whole lines
};

// Gives ", over 2 min", or ", over 2 min within 1 d" if there are gaps, or nothing.
std::string describe_time(const TraceSummary& trace);
// The lines that say which trace this was, and what was assumed of it.
std::string describe_trace(const TraceSummary& trace);
// The lines on the warm-up and the cold misses, which all runs share.
std::string describe_reads(const RunResult& run);

// "84.1-92.3%", or empty if the range is too narrow to matter.
std::string warm_cell(const Range& hit_ratio);
std::string warm_cell(const RunResult& run);
// The line that explains those cells, or none if all are empty.
std::string warm_legend(const std::vector<RunResult>& runs);

}  // namespace bcsim
