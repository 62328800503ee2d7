#pragma once

#include <string_view>

#include "traces/formats/reader_context.hpp"

namespace bcsim {

// The comments of one native CSV that have a meaning, such as "# sample_rate: 0.1".
class Directives {
 public:
  explicit Directives(ReaderContext& context) : context_(context) {}

  // Takes any comment, without its '#'. Throws InputError.
  void take(std::string_view comment);

  bool has_sample_rate() const { return has_sample_rate_; }
  uint32_t version() const { return static_cast<uint32_t>(version_); }
  // Whether a comment would have been a statement, had the version been declared above it.
  bool missed_statement() const { return missed_statement_; }

 private:
  ReaderContext& context_;
  uint64_t version_ = 1;
  bool has_sample_rate_ = false;
  bool missed_statement_ = false;
};

}  // namespace bcsim
