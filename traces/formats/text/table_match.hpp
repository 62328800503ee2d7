#pragma once

#include "traces/formats/text/table.hpp"

namespace bcsim {

// How well a file fits a table, as it is or as --columns amends it.
Match match_table(const Head& head, const Table& table);

}  // namespace bcsim
