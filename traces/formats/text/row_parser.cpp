#include "traces/formats/text/row_parser.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "traces/formats/text/numbers.hpp"
#include "traces/notes.hpp"

namespace bcsim {
namespace {

constexpr std::string_view role_name(Role role) { return role_names[static_cast<size_t>(role)]; }

// A set of verbs has a bit for each.
template <class Test>
constexpr uint32_t verbs_where(Test test) {
  uint32_t bits = 0;
  for (size_t op = 0; op < op_names.size(); ++op) {
    bits |= static_cast<uint32_t>(test(Access{.op = static_cast<Op>(op)})) << op;
  }
  return bits;
}

constexpr uint32_t verb_bit(Verb verb) { return 1U << static_cast<uint32_t>(verb); }
constexpr uint32_t block_verbs =
    verbs_where([](Access row) { return row.about_block(); }) | verb_bit(Verb::write);
constexpr uint32_t file_verbs = verbs_where([](Access row) { return row.about_file(); });
constexpr uint32_t event_verbs = verbs_where([](Access row) { return row.is_file_event(); });
constexpr uint32_t note_verbs = verbs_where([](Access row) { return row.is_note(); });
constexpr uint32_t keyless_verbs = verb_bit(Verb::restart) | verb_bit(Verb::skip) |
                                   (note_verbs & ~verb_bit(Verb::used) & ~verb_bit(Verb::age));

constexpr bool is_among(Verb verb, uint32_t verbs) { return (verb_bit(verb) & verbs) != 0; }
constexpr bool concerns_block(Verb verb) { return is_among(verb, block_verbs); }

}  // namespace

template <class Take>
[[gnu::always_inline]] inline void RowParser::for_each_cell(Role role, uint32_t among, Take take) {
  if (!columns_[role] || (among & present_verbs_) == 0) return;
  const CellGrid::Cells column = cells(role);
  const std::span<Request> requests = requests_;
  for (size_t row = 0; row < requests.size(); ++row) {
    const std::string_view cell = column[row];
    if (!cell.empty() && is_among(requests[row].verb, among)) take(requests[row], cell);
  }
}

[[gnu::always_inline]] inline uint64_t RowParser::bytes(Role role, std::string_view cell) const {
  uint64_t count = 0;
  const bool is_plain =
      role == Role::offset ? load_uneven_digits(cell, count) : load_digits(cell, count);
  if (!is_plain) count = whole_number(cell, role_name(role));
  return columns_[role].unit_bytes == 1 ? count : in_bytes(count, columns_[role].unit_bytes);
}

[[gnu::always_inline]] inline uint32_t RowParser::file_id(std::string_view name) {
  return recent_files_.get(name, [&](auto text) { return context_.notes().files.intern(text); });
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
  joined_.append(CellGrid::loadable, '\0');
  return {joined_.data(), joined_.size() - CellGrid::loadable};
}

Request RowParser::parse(const Fields& fields) {
  // These need so little that people leave the rest of the row out.
  const auto may_be_short = [&] {
    const size_t op = columns_[Role::op].index;
    const Verb verb = op < fields.size() ? words_.parse(fields[op]) : Verb::read;
    const bool is_ragged = takes_more_cells_ || fewest_cells_ < width_;
    return verb == Verb::restart || is_among(verb, file_verbs) ||
           (is_ragged && (verb == Verb::skip || verb == Verb::evict));
  };
  if (fields.filled_size() > width_ && !takes_more_cells_) {
    fail("the row has {} cells where {} are expected", fields.size(), width_);
  }
  if (fields.size() < fewest_cells_ && !may_be_short()) {
    fail("the row has {} cells where {} are expected", fields.size(), fewest_cells_);
  }
  grid_.take(fields, std::min(width_, fields.size()));
  Request request;
  parse({&request, 1});
  return request;
}

void RowParser::parse(std::span<Request> requests) {
  Request blank;
  blank.set_size(context_.options().block_size);
  requests_ = requests;
  std::ranges::fill(requests, blank);
  present_verbs_ = verb_bit(Verb::read);
  if (columns_[Role::op]) parse_verbs();
  if (columns_[Role::time]) parse_times();
  parse_keys();
  parse_sizes();
  parse_spread();
  parse_traits();
  parse_details();
  if ((present_verbs_ & note_verbs) != 0) parse_notes();
  // Last, and past all that can throw, so that a bad row adds no tenant to the results.
  if (columns_[Role::tenant]) parse_tenants();
}

bool RowParser::has(Verb verb) const { return is_among(verb, present_verbs_); }

void RowParser::parse_verbs() {
  const CellGrid::Cells column = cells(Role::op);
  const std::span<Request> requests = requests_;
  for (size_t row = 0; row < requests.size(); ++row) {
    const Verb verb = recent_verbs_.get(column[row], [&](auto text) { return words_.parse(text); });
    if (verb == Verb::read) continue;
    requests[row].verb = verb;
    present_verbs_ |= verb_bit(verb);
    if (verb < Verb::write) requests_[row].access.op = static_cast<Op>(verb);
    if (!concerns_block(verb)) requests_[row].set_size(0);
  }
}

[[gnu::flatten]] void RowParser::parse_times() {
  const CellGrid::Cells column = cells(Role::time);
  TimeParser parser(columns_.time_unit);
  const std::span<Request> requests = requests_;
  for (size_t row = 0; row < requests.size(); ++row) {
    if (!column[row].empty()) requests[row].access.time = parser.parse(column[row]);
  }
}

void RowParser::parse_keys() {
  const CellGrid::Cells files = cells(Role::file);
  const CellGrid::Cells offsets = cells(Role::offset);
  const CellGrid::Cells keys = cells(Role::key);
  const bool joins_file = !columns_[Role::file].more.empty();
  const bool joins_key = !columns_[Role::key].more.empty();
  const std::span<Request> requests = requests_;
  for (size_t row = 0; row < requests.size(); ++row) {
    const Verb verb = requests[row].verb;
    if (is_among(verb, keyless_verbs)) continue;
    const std::string_view name = joins_file ? joined(Role::file, row) : files[row];
    const uint32_t file = name.empty() ? 0 : file_id(name);
    BlockKey& key = requests[row].key;
    if (is_among(verb, file_verbs | verb_bit(Verb::age))) {
      if (file == 0) fail("{} needs a file", op_names[static_cast<size_t>(verb)]);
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
  for_each_cell(Role::size, block_verbs, [&](Request& request, std::string_view cell) {
    request.set_size(bytes(Role::size, cell));
  });
  for (const size_t term : columns_[Role::size].more) {
    for (size_t row = 0; row < requests_.size(); ++row) {
      if (concerns_block(requests_[row].verb) && cells(Role::size)[row].empty())
        fail("the size is missing");
      // A value of size 0 is a miss in a key-value trace, so its key takes no room either.
      if (const uint64_t size = requests_[row].access.size) {
        requests_[row].set_size(size +
                                Request::block_bytes(bytes(Role::size, grid_.column(term)[row])));
      }
    }
  }
  for_each_cell(Role::heap_size, block_verbs, [&](Request& request, std::string_view cell) {
    request.access.heap_size = Request::block_bytes(bytes(Role::heap_size, cell));
  });
  for_each_cell(Role::disk_size, block_verbs, [&](Request& request, std::string_view cell) {
    request.access.disk_size = Request::block_bytes(bytes(Role::disk_size, cell));
  });
}

// How many rows a request stands for.
void RowParser::parse_spread() {
  const Role extent = columns_[Role::length] ? Role::length : Role::blocks;
  for (size_t row = 0; columns_[extent] && row < requests_.size(); ++row) {
    if (!concerns_block(requests_[row].verb)) continue;
    Request& request = requests_[row];
    const uint64_t amount = bytes(extent, cells(extent)[row]);
    if (extent == Role::length) {
      request.set_range(request.key.offset, amount, context_.options().block_size);
    } else {
      request.set_run(request.key.offset, amount, 1);
    }
  }
  for_each_cell(Role::repeat, block_verbs, [&](Request& request, std::string_view cell) {
    request.set_repeats(bytes(Role::repeat, cell));
  });
}

[[gnu::flatten]] void RowParser::parse_traits() {
  for_each_cell(Role::type, block_verbs | verb_bit(Verb::total),
                [&](Request& request, std::string_view cell) {
                  request.access.type = recent_types_.get(cell, parse_block_type);
                });
  const auto parse_flags = [&](Role role, uint32_t among, uint8_t if_set, uint8_t if_clear) {
    for_each_cell(role, among, [=](Request& request, std::string_view cell) {
      // Without a branch, as the flags of one row say little of the next.
      request.access.flags |=
          if_clear + (if_set - if_clear) * parse_cell_flag(cell, role_name(role));
    });
  };
  parse_flags(Role::in_memory, block_verbs | event_verbs, Access::in_memory_flag, 0);
  parse_flags(Role::caching, block_verbs | verb_bit(Verb::total), 0, Access::no_caching_flag);
  parse_flags(Role::observed, block_verbs, Access::observed_hit_flag, Access::observed_miss_flag);
}

uint32_t RowParser::figure(Role role, std::string_view cell) const {
  const uint64_t value = bytes(role, cell);
  if (value > UINT32_MAX) fail("the {} {} is too large", role_name(role), quoted_value(cell));
  return static_cast<uint32_t>(value);
}

void RowParser::parse_notes() {
  for (const NoteField& field : note_fields) {
    const auto role = Role(std::ranges::find(role_names, field.column) - role_names.begin());
    for_each_cell(role, verb_bit(Verb(field.op)), [&](Request& request, std::string_view cell) {
      request.access.*field.value = figure(role, cell);
      if (role == Role::misses) request.access.flags |= Access::observed_miss_flag;
    });
  }
  for_each_cell(Role::bytes, verb_bit(Verb::total), [&](Request& request, std::string_view cell) {
    request.key.offset = bytes(Role::bytes, cell);
  });
  for (const Request& request : requests_) {
    const Access& row = request.access;
    if (request.verb == Verb::used && row.heap_size > row.disk_size)
      fail("the range ends before it begins");
    if (request.verb != Verb::total) continue;
    const Total total = Total::in(row, request.key);
    if (total.reads == 0) fail("a total needs its reads");
    total.require_possible();
  }
}

// The columns of version 2.
void RowParser::parse_details() {
  constexpr uint32_t any_row = ~verb_bit(Verb::skip);
  for_each_cell(Role::cause, any_row, [&](Request& request, std::string_view cell) {
    request.access.set_cause(recent_causes_.get(cell, parse_cause));
  });
  for_each_cell(Role::in_memory, verb_bit(Verb::resident), [](Request& request, std::string_view) {
    if (request.access.in_memory()) request.access.set_priority(Priority::memory);
  });
  for_each_cell(Role::priority, verb_bit(Verb::resident),
                [](Request& request, std::string_view cell) {
                  request.access.set_priority(parse_priority(cell));
                });
  for_each_cell(Role::untyped, verb_bit(Verb::read) | verb_bit(Verb::used) | verb_bit(Verb::total),
                [](Request& request, std::string_view cell) {
                  if (parse_cell_flag(cell, "untyped")) request.access.set_untyped();
                });
  for_each_cell(Role::data_blocks, event_verbs, [&](Request& request, std::string_view cell) {
    request.access.set_file_totals(figure(Role::data_blocks, cell), 0);
  });
  for_each_cell(Role::total_kib, event_verbs, [&](Request& request, std::string_view cell) {
    request.access.set_file_totals(request.access.data_blocks(), figure(Role::total_kib, cell));
  });
  for_each_cell(Role::family, any_row, [&](Request& request, std::string_view cell) {
    request.access.family =
        recent_families_.get(cell, [&](auto text) { return context_.family(text); });
  });
}

[[gnu::flatten]] void RowParser::parse_tenants() {
  const CellGrid::Cells tenants = cells(Role::tenant);
  const bool joins = !columns_[Role::tenant].more.empty();
  const std::span<Request> requests = requests_;
  for (size_t row = 0; row < requests.size(); ++row) {
    if (tenants[row].empty()) continue;
    requests[row].access.tenant =
        recent_tenants_.get(joins ? joined(Role::tenant, row) : tenants[row],
                            [&](auto text) { return context_.tenant(text); });
  }
}

}  // namespace bcsim
