// Which column of a table means what, as --columns says it. The built-in tables say it likewise.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "traces/formats/text/times.hpp"

namespace bcsim {

enum class Role : uint8_t {
  time,
  op,
  key,
  file,
  offset,
  size,
  heap_size,
  disk_size,
  type,
  in_memory,
  caching,
  tenant,
  observed,
  length,  // makes the row a byte range
  blocks,  // makes the row a run of consecutive keys
  repeat,
  // The native CSV has these from version 2.
  family,
  cause,
  priority,
  untyped,
  data_blocks,
  total_kib,
  // It has these, for its notes, from version 3.
  reads,
  misses,
  bytes,
  scanner,
  from,
  to,
  data_kib,
  heap_kib,
  offheap_kib,
  age,
};
inline constexpr auto first_note_role = static_cast<size_t>(Role::reads);
inline constexpr std::array<std::string_view, 32> role_names = {
    "time",      "op",       "key",         "file",    "offset",   "size",     "heap_size",
    "disk_size", "type",     "in_memory",   "caching", "tenant",   "observed", "length",
    "blocks",    "repeat",   "family",      "cause",   "priority", "untyped",  "data_blocks",
    "total_kib", "reads",    "misses",      "bytes",   "scanner",  "from",     "to",
    "data_kib",  "heap_kib", "offheap_kib", "age"};

// Where one role's value is in a row.
struct Column {
  static constexpr size_t absent = SIZE_MAX;

  explicit operator bool() const { return index != absent; }

  size_t index = absent;
  std::vector<size_t> more;  // further parts of a name, or terms of a size
  uint64_t unit_bytes = 1;
  bool optional = false;
};

struct Columns {
  const Column& operator[](Role role) const { return by_role[static_cast<size_t>(role)]; }
  // Every index that some role uses.
  std::vector<size_t> used() const;
  // Up to the last column that is not optional.
  size_t fewest_cells() const;

  std::array<Column, role_names.size()> by_role;
  TimeUnit time_unit;
};

class ColumnSpec {
 public:
  // "time=1:us,file=host+disk,offset=5:sectors", or roles by position: "time,-,key". A column with
  // '?' after it may be absent, and "id|object" is whichever there is. A spec that does not
  // identify the block amends the native columns. Throws InputError.
  explicit ColumnSpec(std::string_view text);

  // Each role in `text` takes the place of this spec's, and of those that cannot go with it.
  void amend(std::string_view text);
  // Adds the columns of the versions after the first, up to this one, to a native spec.
  void add_version(uint32_t version);

  bool is_native() const { return native_; }
  bool needs_header() const;
  // It is 0 if no optional column is given by number.
  size_t last_optional_number() const;
  // Nothing if `names`, in plain_word() form, lack a column. Throws if they have one twice.
  std::optional<Columns> bind(const std::vector<std::string>& names) const;

 private:
  struct Choice {
    std::vector<std::string> sources;  // names, or numbers from 1
    uint64_t unit_bytes = 1;
    bool optional = false;
  };

  ColumnSpec() = default;

  Choice& choice(Role role) { return choices_[static_cast<size_t>(role)]; }
  bool has(Role role) const { return !choices_[static_cast<size_t>(role)].sources.empty(); }
  void check_range() const;
  void add_all(std::string_view text);
  void add(std::string_view item, size_t position);
  void add_native(Role first, Role last);
  void set_unit(Role role, std::string_view unit);

  std::array<Choice, role_names.size()> choices_;
  TimeUnit time_unit_;
  bool native_ = false;
};

// The text of a spec, with `column`, such as "2:us", in place of any time that it had.
std::string with_time_column(std::string_view spec, std::string_view column);

}  // namespace bcsim
