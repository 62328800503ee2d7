#include "traces/formats/statistics_files.hpp"

#include <algorithm>

namespace bcsim {

Statistics statistics_in(const Head& head) {
  const auto mentions = [&](std::initializer_list<std::string_view> marks) {
    return std::ranges::any_of(head.lines, [&](const std::string& line) {
      return std::ranges::any_of(
          marks, [&](std::string_view mark) { return line.find(mark) != line.npos; });
    });
  };
  if (mentions({"\"beans\"", "\"blockCache", "\"Hadoop:service="})) return Statistics::jmx_dump;
  return mentions({"cachingAccesses=", " INFO  [", " INFO [", " WARN  [", " DEBUG [", " TRACE [",
                   " org.apache.hadoop.hbase."})
             ? Statistics::log
             : Statistics::none;
}

std::string why_no_trace(Statistics kind) {
  const std::string way_on =
      "`bcsim inspect` says what the cache's totals in it mean, and how to capture a trace";
  if (kind == Statistics::jmx_dump)
    return "this is a /jmx dump, which has no accesses to replay. " + way_on;
  return "this is a log, and its start has no TRACE lines of blocks to replay. " + way_on +
         ". Only if such lines come later, pass --format hbase-log";
}

}  // namespace bcsim
