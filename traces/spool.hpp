#pragma once

#include <string>
#include <vector>

#include "traces/trace_options.hpp"

namespace bcsim {

// Lets a trace be read more than once: standard input and pipes are copied to temporary files,
// which last as long as this object.
class Spool {
 public:
  explicit Spool(TraceOptions options);
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;
  ~Spool();

  const TraceOptions& options() const { return options_; }

 private:
  std::string copy_of(const std::string& path);

  TraceOptions options_;
  std::string folder_;  // empty until something is copied
};

}  // namespace bcsim
