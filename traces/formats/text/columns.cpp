#include "traces/formats/text/columns.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/formats/request.hpp"
#include "traces/formats/text/numbers.hpp"
#include "traces/formats/text/words.hpp"

namespace bcsim {
namespace {

Role role_named(const std::string& name) {
  // The columns of notes go only by their own names.
  const auto* const end = role_names.begin() + first_note_role;
  const auto* const found = std::find(role_names.begin(), end, name);
  if (found == end) {
    fail("{} is not a role of a column{}", quoted_value(name),
         suggestion(name, {role_names.begin(), end}));
  }
  return static_cast<Role>(found - role_names.begin());
}

size_t index_of_column(const std::string& source, const std::vector<std::string>& names) {
  if (const auto number = plain_digits(source)) {
    return *number <= names.size() ? *number - 1 : Column::absent;
  }
  auto found = std::ranges::find(names, source);
  for (const std::string& spelling : split(source, '|')) {
    if (found == names.end()) found = std::ranges::find(names, spelling);
  }
  return found == names.end() ? Column::absent : found - names.begin();
}

// Empty items count too, as they skip a position.
std::vector<std::string_view> items_of(std::string_view text) {
  std::vector<std::string_view> items;
  for (size_t start = 0; start < text.size();) {
    const size_t end = std::min(text.find(',', start), text.size());
    items.push_back(trim(text.substr(start, end - start)));
    start = end + 1;
  }
  return items;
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

size_t Columns::fewest_cells() const {
  size_t cells = 0;
  for (const Column& column : by_role) {
    if (!column || column.optional) continue;
    cells = std::max(cells, column.index + 1);
    for (const size_t index : column.more) cells = std::max(cells, index + 1);
  }
  return cells;
}

std::string with_time_column(std::string_view spec, std::string_view column) {
  const std::string time = fmt::format("time={}", column);
  std::vector<std::string> items;
  for (const std::string_view item : items_of(spec)) {
    const bool is_time = plain_word(item.substr(0, item.find_first_of("=:?"))) == "time";
    items.emplace_back(is_time ? time : item);
  }
  if (std::ranges::count(items, time) == 0) items.push_back(time);
  return join(items, ",");
}

ColumnSpec::ColumnSpec(std::string_view text) {
  add_all(text);
  check_range();
  native_ = !has(Role::key) && !has(Role::offset);
  add_native(Role::time, Role::length);
}

void ColumnSpec::check_range() const {
  if (has(Role::length) && (has(Role::key) || has(Role::size) || has(Role::blocks))) {
    fail("a byte range has an offset and a length, but no key, size or blocks");
  }
}

void ColumnSpec::amend(std::string_view text) {
  ColumnSpec amendment;
  amendment.add_all(text);
  const auto displace = [&](Role by, std::initializer_list<Role> roles) {
    for (const Role role : roles) {
      if (amendment.has(by)) choice(role) = {};
    }
  };
  displace(Role::key, {Role::file, Role::offset, Role::length});
  displace(Role::offset, {Role::key, Role::blocks});
  displace(Role::size, {Role::length});
  displace(Role::blocks, {Role::length});
  displace(Role::length, {Role::size, Role::blocks});
  for (size_t role = 0; role < choices_.size(); ++role) {
    if (!amendment.choices_[role].sources.empty()) choices_[role] = amendment.choices_[role];
  }
  if (amendment.has(Role::time)) time_unit_ = amendment.time_unit_;
  check_range();
}

void ColumnSpec::add_all(std::string_view text) {
  size_t position = 0;
  for (const std::string_view item : items_of(text)) add(item, ++position);
}

size_t ColumnSpec::last_optional_number() const {
  size_t last = 0;
  for (const Choice& choice : choices_) {
    for (const std::string& source : choice.sources) {
      if (choice.optional) last = std::max(last, plain_digits(source).value_or(0));
    }
  }
  return last;
}

void ColumnSpec::add_version(uint32_t version) {
  add_native(Role::family, version > 2 ? Role::age : Role::total_kib);
}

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
    column.optional = choices_[role].optional;
    for (const std::string& source : choices_[role].sources) {
      const size_t index = index_of_column(source, names);
      if (index == Column::absent && !choices_[role].optional) return std::nullopt;
      if (index == Column::absent) continue;
      if (!plain_digits(source) && std::ranges::count(names, names[index]) > 1)
        repeated = &names[index];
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
