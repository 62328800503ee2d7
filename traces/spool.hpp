#pragma once

#include <list>
#include <string>

#include "traces/edited_trace.hpp"

namespace bcsim {

// Whether reading this file uses it up, as with standard input.
bool is_pipe(const std::string& path);

// Lets a trace be read more than once: folders are listed once, and standard input and pipes are
// copied to temporary files, which last as long as this object.
class Spool {
 public:
  explicit Spool(TraceOptions options);

  const TraceOptions& options() const { return options_; }
  // Copies the rows of `trace` that `keep` picks to a temporary file in bcsim's binary format, and
  // returns how to read that. If it cannot, they are picked at each reading: the disk may be full,
  // and a fault in the trace will show when it is read.
  TraceOptions transcript_of(const TraceOptions& trace, const RowEdit& keep,
                             const std::function<void(double)>& progress);

 private:
  // Each copy has its own, since two pipes may have one name.
  class Folder {
   public:
    Folder();
    Folder(const Folder&) = delete;
    Folder& operator=(const Folder&) = delete;
    ~Folder();

    const std::string& path() const { return path_; }

   private:
    std::string path_;
  };

  std::string copy_of(const std::string& path);

  TraceOptions options_;
  std::list<Folder> folders_;
};

}  // namespace bcsim
