// What versions 2 and 3 of the native CSV and of the bcsim format add, in the parts that they
// share.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "traces/formats/reader_context.hpp"

namespace bcsim {

inline constexpr uint32_t newest_trace_version = 3;

// Throws InputError for a version that this program cannot read.
void require_known_version(uint64_t version);

// Whether version 1 cannot hold the row.
constexpr bool is_version_2(const Access& row) {
  return row.op > Op::restart || row.details != 0 || row.family != 0;
}
// The oldest version that holds these rows and statements.
uint32_t version_for(std::span<const Access> rows, const std::vector<std::string>& statements,
                     const TraceNotes& notes);

// A statement is a line about the server, such as "release: 2.6.4" or "listed: 1".
// This gives the version that has a statement of that name, or nothing.
std::optional<uint32_t> version_of_statement(std::string_view name);
// Throws InputError.
void take_statement(std::string_view name, std::string_view value, ReaderContext& context);

// Turns a trace's notes into statements as they become known.
class StatementWriter {
 public:
  explicit StatementWriter(const TraceNotes& notes) : notes_(notes) {}

  // Those that no earlier call returned.
  std::vector<std::string> take_new();

 private:
  const TraceNotes& notes_;
  bool started_ = false;
  ServerSetup::Properties measured_;
};

}  // namespace bcsim
