#include "traces/formats/text/telltales.hpp"

#include <map>
#include <set>

#include "traces/formats/text/numbers.hpp"

namespace bcsim {
namespace {

using SampleRow = TableSample::Row;

Match likely_or_none(bool tells) { return tells ? Match::likely : Match::none; }

std::string_view cell_of(const SampleRow& row, size_t index) {
  return index < row.size() ? row[index] : std::string_view();
}

// In thousandths.
std::optional<__int128_t> number_in(const SampleRow& row, size_t index) {
  const auto number = Decimal::parse(cell_of(row, index));
  return number ? number->scaled(3) : std::nullopt;
}

bool never_falls(const TableSample& sample, size_t column) {
  return sample.mostly_in_turn([=](const SampleRow& before, const SampleRow& row) {
    return number_in(before, column) && number_in(row, column) >= number_in(before, column);
  });
}

bool has_a_size_for_each_id(const TableSample& sample) {
  std::map<std::string_view, std::string_view> sizes;
  return sample.mostly([&](const SampleRow& row) {
    return number_in(row, 2) > 0 &&
           sizes.try_emplace(cell_of(row, 1), cell_of(row, 2)).first->second == cell_of(row, 2);
  });
}

// An object's size may change now and then, but not on every request.
bool has_sizes_before_offsets(const TableSample& sample) {
  constexpr size_t most_sizes_of_an_id = 8;
  std::set<std::string_view> seconds;
  std::set<std::string_view> thirds;
  for (const SampleRow& row : sample.rows) {
    seconds.insert(cell_of(row, 1));
    thirds.insert(cell_of(row, 2));
  }
  return thirds.size() > most_sizes_of_an_id * seconds.size();
}

// A request has a length of some sectors, and is a read or a write.
bool has_a_disks_columns(const TableSample& sample) {
  static constexpr uint64_t most_sectors = 1 << 16;
  return sample.mostly([](const SampleRow& row) {
    const auto sectors = plain_digits(cell_of(row, 3));
    return row.size() == 5 && sectors > 0U && sectors <= most_sectors &&
           (row[4] == "0" || row[4] == "1");
  });
}

}  // namespace

Match tell_disksim(const TableSample& sample) {
  if (!sample.header.empty()) return Match::likely;
  return has_a_disks_columns(sample) ? Match::conceivable : Match::none;
}

Match tell_by_header(const TableSample& sample) {
  return sample.header.empty() ? Match::conceivable : Match::likely;
}

// Most have 0 in their third column, and most count their rows in the fourth.
Match tell_arc(const TableSample& sample) {
  const bool third_is_zero = sample.mostly(
      [](const SampleRow& row) { return plain_digits(cell_of(row, 0)) && cell_of(row, 2) == "0"; });
  const bool counts_rows = sample.mostly_in_turn([](const SampleRow& before, const SampleRow& row) {
    const auto number = plain_digits(cell_of(before, 3));
    return number && plain_digits(cell_of(row, 3)) == *number + 1;
  });
  return likely_or_none(!sample.header.empty() || third_is_zero || counts_rows);
}

Match tell_id_list(const TableSample& sample) {
  if (sample.mostly([](const SampleRow& row) { return plain_digits(row[0]) || row[0] == "*"; })) {
    return Match::likely;
  }
  const auto is_one_cell = [](const SampleRow& row) {
    return row[0].find_first_of(",;|\t ") == row[0].npos;
  };
  const bool is_list =
      2 * std::ranges::count_if(sample.rows, is_one_cell) >= std::ssize(sample.rows);
  return is_list ? Match::conceivable : Match::none;
}

Match tell_baleen(const TableSample& sample) {
  if (!sample.header.empty()) return likely_or_none(sample.rows.size() > sample.bad_rows);
  if (!sample.mostly(
          [](const SampleRow& row) { return row.size() >= 7 && plain_digits(row[0]); })) {
    return Match::none;
  }
  const bool tells =
      sample.delimiter == Fields::blanks && !sample.has_other_header && never_falls(sample, 3);
  return tells ? Match::likely : Match::conceivable;
}

Match tell_ibm(const TableSample& sample) {
  return likely_or_none(!sample.rows.empty() && sample.mostly([](const SampleRow& row) {
    return std::ranges::any_of(row,
                               [](const std::string& cell) { return cell.starts_with("REST."); });
  }));
}

Match tell_tencent_photo(const TableSample& sample) {
  return likely_or_none(!sample.rows.empty() && sample.mostly([](const SampleRow& row) {
    return cell_of(row, 0).size() == 14 && cell_of(row, 1).size() == 40;
  }));
}

// A column called `id` may only number the rows, unless no other could be the key.
Match tell_object_header(const TableSample& sample) {
  constexpr std::array<std::string_view, 15> known = {
      "id",        "time",        "timestamp", "clock_time",  "size",
      "obj_size",  "object_size", "op",        "operation",   "tenant",
      "tenant_id", "ttl",         "next",      "next_access", "next_access_vtime"};
  const auto is_known = [&](const std::string& name) {
    return std::ranges::count(known, name) > 0;
  };
  const auto is_object = [&](const std::string& name) {
    return name.starts_with("obj") && !is_known(name);
  };
  const auto is_place = [](const std::string& name) { return name.ends_with("offset"); };
  const std::vector<std::string>& header = sample.header;
  if (std::ranges::any_of(header, is_place)) return Match::none;
  const bool tells = std::ranges::any_of(header, is_object) ||
                     std::ranges::all_of(header, is_known) ||
                     (header.size() > 2 && header[0].starts_with("time") && header[1] == "id" &&
                      header[2] == "size");
  return likely_or_none(tells && (header.size() > 1 || header[0] != "id"));
}

Match tell_webcachesim(const TableSample& sample) {
  if (sample.rows.size() > 1 && !never_falls(sample, 0)) return Match::none;
  if (!sample.mostly([](const SampleRow& row) { return number_in(row, 2) > 0; }))
    return Match::none;
  if (sample.has_other_header ? !has_a_size_for_each_id(sample) : has_sizes_before_offsets(sample))
    return Match::none;
  const bool spaced = sample.delimiter == Fields::blanks || sample.delimiter == '\t';
  const bool all_numbers = sample.mostly([](const SampleRow& row) {
    return std::ranges::all_of(row,
                               [](const auto& cell) { return Decimal::parse(cell).has_value(); });
  });
  // With more columns it could be a disk's trace, whose third is an offset.
  const bool has_sizes = sample.mostly([](const SampleRow& row) { return row.size() == 3; }) ||
                         has_a_size_for_each_id(sample);
  if (!has_sizes && has_a_disks_columns(sample)) return Match::none;
  const bool tells = spaced && !sample.has_other_header && all_numbers && has_sizes;
  return tells ? Match::likely : Match::conceivable;
}

}  // namespace bcsim
