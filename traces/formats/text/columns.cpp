#include "traces/formats/text/columns.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/formats/request.hpp"
#include "traces/formats/text/numbers.hpp"
#include "traces/formats/text/words.hpp"

namespace bcsim {
namespace {

struct NamedTimeUnit {
  std::string_view name;
  TimeUnit unit;
};

constexpr std::array<NamedTimeUnit, 5> column_time_units = {
    {{"s", {9}}, {"ms", {6}}, {"us", {3}}, {"ns", {0}}, {"filetime", {2, 11'644'473'600}}}};

Role role_named(const std::string& name) {
  const auto* const found = std::ranges::find(role_names, name);
  if (found == role_names.end()) {
    fail("{} is not a role of a column{}", quoted_value(name),
         suggestion(name, {role_names.begin(), role_names.end()}));
  }
  return static_cast<Role>(found - role_names.begin());
}

size_t index_of_column(const std::string& source, const std::vector<std::string>& names) {
  if (const auto number = plain_digits(source)) {
    return *number <= names.size() ? *number - 1 : Column::absent;
  }
  const auto found = std::ranges::find(names, source);
  return found == names.end() ? Column::absent : found - names.begin();
}

}  // namespace

std::vector<size_t> Columns::used() const {
  std::vector<size_t> indexes;
  for (const Column& column : by_role) {
    if (column) indexes.push_back(column.index);
    indexes.insert(indexes.end(), column.more.begin(), column.more.end());
  }
  return indexes;
}

ColumnSpec::ColumnSpec(std::string_view text) {
  for (size_t start = 0, position = 1; start < text.size(); ++position) {
    const size_t end = std::min(text.find(',', start), text.size());
    add(trim(text.substr(start, end - start)), position);
    start = end + 1;
  }
  const auto has = [&](Role role) { return !choice(role).sources.empty(); };
  if (has(Role::length) && (has(Role::key) || has(Role::size) || has(Role::blocks))) {
    fail("a byte range has an offset and a length, but no key, size or blocks");
  }
  native_ = !has(Role::key) && !has(Role::offset);
  add_native(Role::time, Role::length);
}

void ColumnSpec::add_version_2() { add_native(Role::family, Role::total_kib); }

void ColumnSpec::add_native(Role first, Role last) {
  for (auto role = static_cast<size_t>(first); native_ && role <= static_cast<size_t>(last);
       ++role) {
    if (choices_[role].sources.empty()) choices_[role] = {{std::string(role_names[role])}, 1, true};
  }
}

void ColumnSpec::add(std::string_view item, size_t position) {
  if (item.empty() || item == "-" || item == "_") return;
  const bool optional = item.ends_with('?');
  if (optional) item.remove_suffix(1);
  const size_t colon = std::min(item.rfind(':'), item.size());
  const size_t equals = std::min(item.find('='), colon);
  const Role role = role_named(plain_word(item.substr(0, equals)));
  choice(role).optional = optional;
  std::vector<std::string>& sources = choice(role).sources;
  if (equals == colon) {
    sources.push_back(std::to_string(position));
  } else {
    for (const std::string& source : split(item.substr(equals + 1, colon - equals - 1), '+')) {
      if (plain_digits(source) == 0U) fail("columns are numbered from 1");
      sources.push_back(plain_word(source));
    }
  }
  if (sources.empty()) fail("{} needs a column's name or number", quoted_value(item));
  if (sources.size() > 1 && role != Role::key && role != Role::file && role != Role::size &&
      role != Role::tenant) {
    fail("only key, file, size and tenant can have several columns, not {}", quoted_value(item));
  }
  if (colon < item.size()) set_unit(role, lower_case(trim(item.substr(colon + 1))));
}

void ColumnSpec::set_unit(Role role, std::string_view unit) {
  if (role == Role::time) {
    const auto* const found = std::ranges::find(column_time_units, unit, &NamedTimeUnit::name);
    if (found == column_time_units.end()) {
      fail("{} is not a unit of time; use s, ms, us, ns or filetime", quoted_value(unit));
    }
    time_unit_ = found->unit;
    return;
  }
  if (role != Role::offset && role != Role::size && role != Role::length) {
    fail("only time, offset, size and length have a unit");
  }
  const bool counted = !unit.empty() && plain_digits(unit.substr(0, 1));
  choice(role).unit_bytes = unit == "sectors" || unit == "sector"
                                ? sector_bytes
                                : parse_bytes((counted ? "" : "1") + std::string(unit));
  if (choice(role).unit_bytes == 0) fail("a unit cannot be zero bytes");
}

bool ColumnSpec::needs_header() const {
  return std::ranges::any_of(choices_, [](const Choice& choice) {
    return !std::ranges::all_of(
        choice.sources, [](const std::string& source) { return plain_digits(source).has_value(); });
  });
}

std::optional<Columns> ColumnSpec::bind(const std::vector<std::string>& names) const {
  Columns columns = {.time_unit = time_unit_};
  const std::string* repeated = nullptr;
  for (size_t role = 0; role < choices_.size(); ++role) {
    Column& column = columns.by_role[role];
    column.unit_bytes = choices_[role].unit_bytes;
    for (const std::string& source : choices_[role].sources) {
      const size_t index = index_of_column(source, names);
      if (index == Column::absent && !choices_[role].optional) return std::nullopt;
      if (!plain_digits(source) && std::ranges::count(names, source) > 1) repeated = &source;
      if (index == Column::absent) continue;
      (column ? column.more.emplace_back() : column.index) = index;
    }
  }
  const bool placed = columns[Role::offset] && (columns[Role::file] || !native_);
  if (!columns[Role::key] && !placed) return std::nullopt;
  if (columns[Role::key] || columns[Role::size]) {
    columns.by_role[static_cast<size_t>(Role::length)] = {};
  }
  if (repeated != nullptr) {
    fail("the header has the column {} twice; rename one", quoted_value(*repeated));
  }
  return columns;
}

}  // namespace bcsim
