#include "sim/whatif/recut_totals.hpp"

#include <cmath>

namespace bcsim {
namespace {

uint32_t scaled(uint32_t count, double factor) {
  return static_cast<uint32_t>(std::min<double>(std::round(count * factor), UINT32_MAX));
}

}  // namespace

RecutTotals::RecutTotals(const std::set<std::pair<TenantId, FamilyId>>& stores) {
  for (const auto& store : stores) stores_[store];
}

void RecutTotals::count_source(const Access& read) {
  const auto store = stores_.find({read.tenant, read.family});
  if (store == stores_.end() || read.category() != Category::data) return;
  Sum& sum = store->second.source_data[read.caching() ? 1 : 0];
  sum = {sum.reads + 1, sum.bytes + read.size};
}

void RecutTotals::count_output(const Access& read) {
  const auto store = stores_.find({read.tenant, read.family});
  if (store == stores_.end() || read.category() > Category::index) return;
  Sums& sums = store->second;
  Sum& sum = read.category() == Category::index ? sums.index : sums.data[read.caching() ? 1 : 0];
  sum = {sum.reads + 1, sum.bytes + read.size};
}

// The reads of the new index follow those of the data, and the server saw none of them miss.
void RecutTotals::rewrite(const Note& total, std::vector<Note>& output) const {
  const auto& [row, key] = total;
  const auto store = stores_.find({row.tenant, row.family});
  if (store != stores_.end() && row.category() == Category::index) return;
  output.push_back(total);
  if (store == stores_.end() || row.category() != Category::data) return;
  const auto& [source_data, data, index] = store->second;
  const Sum& before = source_data[row.caching() ? 1 : 0];
  const Sum& after = data[row.caching() ? 1 : 0];
  if (before.bytes == 0 || after.reads == 0) return;
  const Total counted = Total::in(row, key);
  const uint32_t reads = scaled(counted.reads, after.reads / before.reads);
  Total{std::max(reads, counted.misses.value_or(0)), counted.misses,
        static_cast<uint64_t>(static_cast<double>(counted.bytes) * after.bytes / before.bytes)}
      .put_in(output.back().first, output.back().second);
  if (index.reads == 0) return;
  auto& [leaf_row, leaf_key] = output.emplace_back(total);
  leaf_row.details = 0;
  ReadKind{static_cast<uint8_t>(Category::index)}.put_in(leaf_row);
  const uint32_t leaves =
      scaled(counted.reads, index.reads / (source_data[0].reads + source_data[1].reads));
  Total{leaves, counted.misses ? std::optional(0U) : std::nullopt,
        static_cast<uint64_t>(leaves * index.bytes / index.reads)}
      .put_in(leaf_row, leaf_key);
}

}  // namespace bcsim
