#include "policies/next_use_index.hpp"

#include "common/error.hpp"

namespace bcsim {
namespace {

// A cache is never handed an empty block.
bool is_use(const Access& row) {
  return row.op == Op::read ||
         ((row.op == Op::insert || row.op == Op::resident) && row.size > 0 && row.heap_size > 0);
}

}  // namespace

NextUseIndex NextUseIndex::of_sample(std::span<const BlockId> blocks) const {
  NextUseIndex sample;
  sample.links_ = links_;
  for (const BlockId block : blocks) sample.first_uses_.push_back(first_use(block));
  return sample;
}

void NextUseIndexBuilder::add(std::span<const Access> rows, uint32_t blocks,
                              const Catalog& catalog) {
  if (index_.links_->size() + rows.size() >= NextUseIndex::no_use) {
    fail("looking ahead works for up to {} rows; shorten the trace with --limit",
         format_count(NextUseIndex::no_use));
  }
  index_.first_uses_.resize(blocks, NextUseIndex::no_use);
  latest_.grow(blocks);
  const auto drop = [&](BlockId block) { latest_[block].dropped_since = 1; };
  for (const Access& row : rows) latest_.prefetch(row.block);
  for (const Access& row : rows) {
    if (is_use(row)) add_use(row);
    if (row.op == Op::evict && row.block != no_block) drop(row.block);
    if (row.op == Op::evict_file) catalog.for_each_in_file(row.block, drop);
    if (row.op == Op::restart) uses_before_restart_ = static_cast<uint32_t>(index_.links_->size());
  }
}

void NextUseIndexBuilder::add_use(const Access& row) {
  FlatArray<NextUseIndex::Link>& links = *index_.links_;
  const auto use = static_cast<uint32_t>(links.size());
  links.grow(links.size() + 1);
  links[use] = {NextUseIndex::no_use, 0};
  const Latest previous = std::exchange(latest_[row.block], {use, 0});
  if (uint32_t& first = index_.first_uses_[row.block]; first == NextUseIndex::no_use) {
    first = use;
  } else {
    links[previous.use] = {use, row.op == Op::read && previous.dropped_since == 0 &&
                                    previous.use >= uses_before_restart_};
  }
}

}  // namespace bcsim
