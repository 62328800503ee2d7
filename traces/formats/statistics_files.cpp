#include "traces/formats/statistics_files.hpp"

#include <algorithm>

#include "common/error.hpp"

namespace bcsim {
namespace {

bool mentions(const Head& head, std::initializer_list<std::string_view> marks) {
  return std::ranges::any_of(head.lines, [&](const std::string& line) {
    return std::ranges::any_of(marks,
                               [&](std::string_view mark) { return line.find(mark) != line.npos; });
  });
}

}  // namespace

Statistics statistics_in(const Head& head) {
  if (mentions(head, {"\"beans\"", "\"blockCache", "\"Hadoop:service="}))
    return Statistics::jmx_dump;
  return mentions(head, {"cachingAccesses=", " INFO  [", " INFO [", " WARN  [", " DEBUG [",
                         " TRACE [", " org.apache.hadoop.hbase."})
             ? Statistics::log
             : Statistics::none;
}

void refuse_other_web_pages(const Head& head) {
  if (mentions(head, {"# TYPE ", "# HELP "}) && mentions(head, {"hbase_", "HBase_"}))
    fail(
        "this is an exporter's text for Prometheus; save /jmx from the RegionServer's web port "
        "instead");
  if (mentions(head, {"<html", "<HTML"}))
    fail("this is a web page, such as a request to log in; if you asked for /jmx, fetch it again");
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
