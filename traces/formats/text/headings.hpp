// Tells the titles and headers at the top of a table from its first rows.
#pragma once

#include "traces/formats/text/layout.hpp"

namespace bcsim {

inline constexpr size_t most_title_lines = 30;

// Whether the cells resemble a row, if perhaps a broken one, more than they do a heading.
bool is_like_row(const Fields& cells, const Columns& columns, const Verbs& verbs);

// For a file without a header: sets `lines_before_rows` and `doubtful_first_row`.
void find_first_row(const Head& head, const Verbs& verbs, Layout& layout);

}  // namespace bcsim
