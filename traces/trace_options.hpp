#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace bcsim {

class RowSource;
struct TraceNotes;

// Which trace to read, and how.
struct TraceOptions {
  std::vector<std::string> paths;  // files or folders, read in order as one trace; "-" is stdin
  std::string format;              // empty: detect it
  std::string columns;             // --columns
  std::string writes;              // --writes; empty: the format's default
  uint32_t block_size = 64 * 1024;
  bool interleave = false;  // each path is a server, and their rows are merged by time
  bool skip_bad_rows = false;
  std::optional<double> rate;     // rows a second, in place of any times; applied by TraceReader
  std::optional<uint64_t> limit;  // stop after this many reads; applied by TraceReader
  std::string ops;                // --ops
  std::optional<double> sample_rate;  // of a trace that does not state its own
  unsigned threads = 0;               // the most that reading may keep busy; 0: one for each core
  // Set by Spool, and then read in place of `paths`, which still name the trace.
  std::vector<std::string> spooled_files;
  // If set, makes the rows, the same each time; `paths` then only names them.
  std::function<std::unique_ptr<RowSource>(TraceNotes&)> generate;
  // The same with rows for the files' events, which give it another fingerprint.
  std::function<std::unique_ptr<RowSource>(TraceNotes&)> generate_with_files;
};

}  // namespace bcsim
