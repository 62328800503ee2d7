#include "traces/formats/text/row_parser.hpp"

#include "common/error.hpp"
#include "traces/formats/text/numbers.hpp"

namespace bcsim {
namespace {

constexpr std::string_view role_name(Role role) { return role_names[static_cast<size_t>(role)]; }

constexpr bool concerns_block(Verb verb) { return verb <= Verb::evict || verb == Verb::write; }

}  // namespace

template <class Take>
[[gnu::always_inline]] inline void RowParser::for_each_cell(Role role, Take take) {
  if (!columns_[role]) return;
  const Grid::Cells column = cells(role);
  const Verb* const verbs = verbs_.data();
  const std::span<Request> requests = requests_;
  for (size_t row = 0; row < requests.size(); ++row) {
    const std::string_view cell = column[row];
    if (!cell.empty() && concerns_block(verbs[row])) take(requests[row], cell);
  }
}

[[gnu::always_inline]] inline uint64_t RowParser::bytes(Role role, std::string_view cell) const {
  uint64_t count = 0;
  if (!load_digits(cell, count)) count = whole_number(cell, role_name(role));
  return columns_[role].unit_bytes == 1 ? count : in_bytes(count, columns_[role].unit_bytes);
}

[[gnu::always_inline]] inline uint32_t RowParser::file_id(std::string_view name) {
  return recent_files_.get(name, [&](auto text) { return reading_.notes().files.intern(text); });
}

// The separator is escaped, so that different parts never give the same name.
std::string_view RowParser::joined(Role role, size_t row) {
  const auto add = [&](size_t index) {
    for (const char letter : grid_.column(index)[row]) {
      if (letter == ':' || letter == '\\') joined_ += '\\';
      joined_ += letter;
    }
  };
  if (cells(role)[row].empty()) return cells(role)[row];
  joined_.clear();
  add(columns_[role].index);
  for (const size_t index : columns_[role].more) {
    joined_ += ':';
    add(index);
  }
  joined_.append(Grid::loadable, '\0');
  return {joined_.data(), joined_.size() - Grid::loadable};
}

Request& RowParser::parse(const Fields& fields) {
  // These two need so little that people leave the rest of the row out.
  const auto may_be_short = [&] {
    const size_t op = columns_[Role::op].index;
    const Verb verb = op < fields.size() ? words_.parse(fields[op]) : Verb::read;
    return verb == Verb::restart || verb == Verb::evict_file;
  };
  if (fields.filled_size() > width_ || (fields.size() < width_ && !may_be_short())) {
    fail("the row has {} cells where {} are expected", fields.size(), width_);
  }
  grid_.take(fields);
  return parse().front();
}

std::span<Request> RowParser::parse() {
  Request blank;
  blank.set_size(reading_.options().block_size);
  requests_.assign(grid_.rows(), blank);
  verbs_.assign(grid_.rows(), Verb::read);
  if (columns_[Role::op]) parse_verbs();
  if (columns_[Role::time]) parse_times();
  parse_keys();
  parse_sizes();
  parse_spread();
  parse_traits();
  return requests_;
}

void RowParser::parse_verbs() {
  const Grid::Cells column = cells(Role::op);
  const std::span<Verb> verbs = verbs_;
  for (size_t row = 0; row < verbs.size(); ++row) {
    const Verb verb = recent_verbs_.get(column[row], [&](auto text) { return words_.parse(text); });
    if (verb == Verb::read) continue;
    verbs[row] = verb;
    if (verb < Verb::write) requests_[row].access.op = static_cast<Op>(verb);
    if (!concerns_block(verb)) requests_[row].set_size(0);
  }
}

[[gnu::flatten]] void RowParser::parse_times() {
  const Grid::Cells column = cells(Role::time);
  TimeParser parser(columns_.time_unit);
  const std::span<Request> requests = requests_;
  for (size_t row = 0; row < requests.size(); ++row) {
    if (!column[row].empty()) requests[row].access.time = parser.parse(column[row]);
  }
}

void RowParser::parse_keys() {
  const Grid::Cells files = cells(Role::file);
  const Grid::Cells offsets = cells(Role::offset);
  const Grid::Cells keys = cells(Role::key);
  const bool joins_file = !columns_[Role::file].more.empty();
  const bool joins_key = !columns_[Role::key].more.empty();
  const std::span<Request> requests = requests_;
  for (size_t row = 0; row < requests.size(); ++row) {
    const Verb verb = verbs_[row];
    if (verb == Verb::restart || verb == Verb::nothing) continue;
    const std::string_view name = joins_file ? joined(Role::file, row) : files[row];
    const uint32_t file = name.empty() ? 0 : file_id(name);
    BlockKey& key = requests[row].key;
    if (verb == Verb::evict_file) {
      if (file == 0) fail("evict_file needs a file");
      key.file = file;
    } else if (!columns_[Role::key] || (file != 0 && !offsets[row].empty())) {
      if (file == 0 && columns_[Role::file]) fail("the file is missing");
      key = {bytes(Role::offset, offsets[row]), file};
    } else {
      key = key_from(joins_key ? joined(Role::key, row) : keys[row], offsets[row], file);
    }
  }
}

[[gnu::always_inline]] inline BlockKey RowParser::key_from(std::string_view text,
                                                           std::string_view offset, uint32_t file) {
  if (text.empty()) fail("the key is missing");
  if (!offset.empty() && !columns_[Role::file]) return {bytes(Role::offset, offset), file_id(text)};
  if (uint64_t number = 0; load_numeric_key(text, number)) return {number, file};
  if (columns_[Role::blocks]) return {whole_number(text, "first block"), file};
  if (file != 0) fail("the key {} is within a file, so it must be a number", quoted_value(text));
  refuse_rounded_number(text, "key");
  return {0, file_id(text)};
}

void RowParser::parse_sizes() {
  for_each_cell(Role::size, [&](Request& request, std::string_view cell) {
    request.set_size(bytes(Role::size, cell));
  });
  for (const size_t term : columns_[Role::size].more) {
    for (size_t row = 0; row < requests_.size(); ++row) {
      if (concerns_block(verbs_[row]) && cells(Role::size)[row].empty())
        fail("the size is missing");
      // A value of size 0 is a miss in a key-value trace, so its key takes no room either.
      if (const uint64_t size = requests_[row].access.size) {
        requests_[row].set_size(size +
                                Request::block_bytes(bytes(Role::size, grid_.column(term)[row])));
      }
    }
  }
  for_each_cell(Role::heap_size, [&](Request& request, std::string_view cell) {
    request.access.heap_size = Request::block_bytes(bytes(Role::heap_size, cell));
  });
  for_each_cell(Role::disk_size, [&](Request& request, std::string_view cell) {
    request.access.disk_size = Request::block_bytes(bytes(Role::disk_size, cell));
  });
}

// How many rows a request stands for.
void RowParser::parse_spread() {
  const Role extent = columns_[Role::length] ? Role::length : Role::blocks;
  for (size_t row = 0; columns_[extent] && row < requests_.size(); ++row) {
    if (!concerns_block(verbs_[row])) continue;
    Request& request = requests_[row];
    const uint64_t amount = bytes(extent, cells(extent)[row]);
    if (extent == Role::length) {
      request.set_range(request.key.offset, amount, reading_.options().block_size);
    } else {
      request.set_run(request.key.offset, amount, 1);
    }
  }
  for_each_cell(Role::repeat, [&](Request& request, std::string_view cell) {
    request.set_repeats(bytes(Role::repeat, cell));
  });
}

[[gnu::flatten]] void RowParser::parse_traits() {
  for_each_cell(Role::type, [&](Request& request, std::string_view cell) {
    request.access.type = recent_types_.get(cell, parse_block_type);
  });
  const auto parse_flags = [&](Role role, uint8_t if_set, uint8_t if_clear) {
    for_each_cell(role, [=](Request& request, std::string_view cell) {
      request.access.flags |= parse_cell_flag(cell, role_name(role)) ? if_set : if_clear;
    });
  };
  parse_flags(Role::in_memory, Access::in_memory_flag, 0);
  parse_flags(Role::caching, 0, Access::no_caching_flag);
  parse_flags(Role::observed, Access::observed_hit_flag, Access::observed_miss_flag);

  // Last, and past all that can throw, so that a bad row adds no tenant to the results.
  if (!columns_[Role::tenant]) return;
  const Grid::Cells tenants = cells(Role::tenant);
  const bool joins = !columns_[Role::tenant].more.empty();
  const std::span<Request> requests = requests_;
  for (size_t row = 0; row < requests.size(); ++row) {
    if (tenants[row].empty()) continue;
    requests[row].access.tenant =
        recent_tenants_.get(joins ? joined(Role::tenant, row) : tenants[row],
                            [&](auto text) { return reading_.tenant(text); });
  }
}

}  // namespace bcsim
