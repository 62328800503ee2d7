#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "traces/formats/format.hpp"
#include "traces/formats/statistics_files.hpp"
#include "traces/rows.hpp"
#include "traces/trace_options.hpp"

namespace bcsim {

// Opens the files of `options` as one sequence of rows. `notes` must outlive the source.
std::unique_ptr<RowSource> open_rows(const TraceOptions& options, TraceNotes& notes);

// Every value of --format.
const std::vector<Format>& trace_formats();

// A file's content, with any compression undone.
struct Unpacked {
  explicit Unpacked(Input file);

  bool was_compressed;
  Input input;
};

// Tells a /jmx dump or an ordinary log from a trace.
Statistics statistics_in(Input& input, const TraceOptions& options);

// Opens one file, in the format that the options name or else that its content shows. Returns null
// if there is nothing in it.
std::unique_ptr<RowSource> open_input(Unpacked file, ReaderContext& context);

}  // namespace bcsim
