#include "traces/spool.hpp"

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "common/error.hpp"
#include "common/interrupt.hpp"
#include "traces/edited_trace.hpp"
#include "traces/formats/registry.hpp"
#include "traces/formats/writers.hpp"
#include "traces/io/folders.hpp"

namespace bcsim {

bool is_pipe(const std::string& path) {
  std::error_code absent;
  return path == "-" || std::filesystem::is_other(path, absent);
}

Spool::Spool(TraceOptions options) : options_(std::move(options)) {
  if (options_.generate || !options_.spooled_files.empty()) return;
  options_.spooled_files = files_of(options_.paths);
  for (std::string& path : options_.spooled_files) {
    if (is_pipe(path)) path = copy_of(path);
  }
}

Spool::Folder::Folder() {
  std::error_code error;
  path_ = (std::filesystem::temp_directory_path(error) / "bcsim-XXXXXX").string();
  if (error || mkdtemp(path_.data()) == nullptr)
    fail("a pipe must be copied to be read twice; set TMPDIR to a writable folder");
  remove_on_interrupt(path_);
}

Spool::Folder::~Folder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

TraceOptions Spool::transcript_of(const TraceOptions& trace, const RowEdit& keep,
                                  const std::function<void(double)>& progress) {
  TraceNotes original;
  const auto copy = std::make_shared<TraceOptions>();
  try {
    const std::string& path =
        copy->paths.emplace_back(folders_.emplace_back().path() + "/rows.bcsim");
    remove_on_interrupt(path);
    write_trace(*open_rows(edited_trace(trace, keep, progress), original), original, path, "");
  } catch (const InputError&) {
    return edited_trace(trace, keep);
  }
  return {.paths = trace.paths,
          .rate = trace.rate,
          .generate = [copy, format = original.format,
                       starts = original.file_starts](TraceNotes& notes) {
            std::unique_ptr<RowSource> rows = open_rows(*copy, notes);
            notes.format = format;
            notes.file_starts = starts;
            return rows;
          }};
}

std::string Spool::copy_of(const std::string& path) {
  const std::string& folder = folders_.emplace_back().path();
  // The name survives for error messages and for formats that go by it.
  std::string copy =
      folder + "/" + (path == "-" ? "stdin" : std::filesystem::path(path).filename().string());
  remove_on_interrupt(copy);
  std::ifstream named;
  if (path != "-") named.open(path, std::ios::binary);
  std::istream& input = path == "-" ? std::cin : named;
  if (!input) fail("{}: cannot be opened", path);
  std::ofstream output(copy, std::ios::binary);
  std::vector<char> buffer(1 << 20);
  while (input.read(buffer.data(), std::ssize(buffer)).gcount() > 0)
    output.write(buffer.data(), input.gcount());
  if (input.bad() || !output.flush()) {
    fail("{}: must be read twice, but cannot be copied to {}; set TMPDIR to a folder with room",
         path, folder);
  }
  return copy;
}

}  // namespace bcsim
