#pragma once

#include <span>
#include <string>
#include <vector>

#include "traces/formats/request.hpp"
#include "traces/formats/text/cell_memo.hpp"
#include "traces/formats/text/grid.hpp"
#include "traces/formats/text/layout.hpp"
#include "traces/formats/text/words.hpp"

namespace bcsim {

// Turns the rows of a table into requests, a column at a time.
class RowParser {
 public:
  RowParser(const Layout& layout, Verbs verbs, ReaderContext& context)
      : columns_(layout.columns),
        width_(layout.names.size()),
        fewest_cells_(layout.fewest_cells),
        takes_more_cells_(layout.takes_more_cells),
        words_(std::move(verbs)),
        context_(context) {}

  // The rows to parse.
  CellGrid& grid() { return grid_; }
  // Makes a request of each row of the grid, or throws InputError if any row is bad. Their verbs
  // are left for the caller to settle.
  void parse(std::span<Request> requests);
  // The same for one row of any width.
  Request parse(const Fields& fields);
  // Whether any row just parsed has the verb.
  bool has(Verb verb) const;

 private:
  // Calls take(request, cell) for each cell of the role that is filled, in a row whose verb is
  // in the set `among`.
  template <class Take>
  void for_each_cell(Role role, uint32_t among, Take take);
  CellGrid::Cells cells(Role role) const { return grid_.column(columns_[role].index); }
  std::string_view joined(Role role, size_t row);
  uint64_t bytes(Role role, std::string_view cell) const;
  uint32_t figure(Role role, std::string_view cell) const;
  uint32_t file_id(std::string_view name);

  void parse_verbs();
  void parse_times();
  void parse_keys();
  BlockKey key_from(std::string_view text, std::string_view offset, uint32_t file);
  void parse_sizes();
  void parse_spread();
  void parse_traits();
  void parse_details();
  void parse_notes();
  void parse_tenants();

  Columns columns_;
  size_t width_;
  size_t fewest_cells_;
  bool takes_more_cells_;
  Verbs words_;
  ReaderContext& context_;
  CellGrid grid_;
  std::span<Request> requests_;
  uint32_t present_verbs_ = 0;  // a set that holds those of all the requests
  std::string joined_;
  CellMemo<Verb, 1, 6> recent_verbs_;
  CellMemo<BlockType, 2, 7> recent_types_;
  CellMemo<Cause, 2, 5> recent_causes_;
  CellMemo<FamilyId, 2, 6> recent_families_;
  CellMemo<TenantId, 4, 9> recent_tenants_;
  CellMemo<uint32_t, 4, 12> recent_files_;
};

}  // namespace bcsim
