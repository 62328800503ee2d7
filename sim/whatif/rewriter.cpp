#include "sim/whatif/rewriter.hpp"

#include <algorithm>

namespace bcsim {
namespace {

// A cache that has evicted stays above the first share, and none evicts below the second.
constexpr double share_of_a_full_cache = 0.8;
constexpr double share_before_evicting = 0.94;
constexpr size_t blocks_between_looks = 8;

template <class Value>
std::optional<Value> if_changed(const Value& before, const Value& after) {
  return before == after ? std::nullopt : std::optional(after);
}

void set_flag(Access& row, Access::Flag flag, bool value) {
  row.flags = static_cast<uint8_t>(value ? row.flags | flag : row.flags & ~flag);
}

bool comes_from_writer(const Access& row) {
  return row.cause() == Cause::flush || row.cause() == Cause::compaction;
}

}  // namespace

Rewriter::Rewriter(const WhatIfs& what_ifs, const Recorded& recorded, Release release,
                   const Catalog& catalog, Target target)
    : catalog_(catalog),
      target_(std::move(target)),
      prefetch_delay_(
          what_ifs.server.prefetch_delay.value_or(recorded.server.prefetch_delay.value_or(0))) {
  for (const Store& store : recorded.stores) {
    const CacheConfig before(recorded, store, {}, release);
    const CacheConfig after(recorded, store, what_ifs, release);
    const bool newly_disabled = after.disabled && given_for(store, Switch::block_cache, what_ifs);
    const bool uncaches_data = before.caches_data_on_read && !after.caches_data_on_read;
    // A table without families may have some rows in memory and some not.
    const bool sets_memory = newly_disabled || given_for(store, Switch::in_memory, what_ifs);
    // The recorded prefetch passed over the blocks that had been cached on write.
    const bool redoes_prefetch = after.prefetches && before.on_write != after.on_write;
    changes_.resize(store.tenant + 1);
    changes_.back().resize(store.family_id + 1);
    changes_.back().back() = {
        .left_out = after.left_out,
        .drops_inserts = newly_disabled,
        .uncaches_data = uncaches_data,
        .uncaches_scans = !after.scans_cache,
        .drops_listed_data = uncaches_data && !after.on_write.flushes,
        .had_prefetch = before.prefetches,
        .in_memory = sets_memory ? std::optional(after.in_memory) : std::nullopt,
        .prefetches = redoes_prefetch ? true : if_changed(before.prefetches, after.prefetches),
        .evicts_on_close = if_changed(before.evicts_on_close, after.evicts_on_close),
        .on_write = if_changed(before.on_write, after.on_write)};
    leaves_out_ |= after.left_out;
  }
}

const Rewriter::Changes& Rewriter::changes_of(const Access& row) const {
  const bool is_known = row.tenant < changes_.size() && row.family < changes_[row.tenant].size();
  return is_known ? changes_[row.tenant][row.family] : no_changes_;
}

std::span<const Access> Rewriter::without_left_out(std::span<const Access> rows) {
  if (!leaves_out_) return rows;
  remaining_.clear();
  std::ranges::copy_if(rows, std::back_inserter(remaining_), [&](const Access& row) {
    return row.op != Op::read || !changes_of(row).left_out;
  });
  return remaining_;
}

void Rewriter::replay(std::span<const Access> rows) {
  for (const Access& row : rows) {
    rewrite(row);
    // A prefetch that falls due between two rows waits for the second, so time never steps back.
    for (; !prefetches_.empty() && prefetches_.front().due <= row.time; prefetches_.pop_front())
      prefetch(prefetches_.front().open, row.time);
  }
  flush();
}

void Rewriter::rewrite(Access row) {
  const Changes& changes = changes_of(row);
  if (row.op == Op::restart) {
    files_.clear();
    prefetches_.clear();
    started_with_room_.reset();
  } else if (row.op == Op::evict_file && row.block != no_block) {
    const auto file = files_.find(catalog_[row.block].file);
    if (file != files_.end() && std::exchange(file->second.keeps_blocks, false)) return;
  } else if (row.introduces_block() || row.is_file_event()) {
    if (changes.left_out) return;
    if (changes.in_memory) set_flag(row, Access::in_memory_flag, *changes.in_memory);
    return row.is_file_event() ? rewrite_file_event(row, changes) : rewrite_block_row(row, changes);
  }
  emit(row);
}

void Rewriter::rewrite_block_row(Access row, const Changes& changes) {
  // HBase caches index and bloom blocks whatever the family says.
  const bool is_optional = row.category() == Category::data || row.category() == Category::meta;
  if (row.op == Op::read) {
    if ((changes.uncaches_data && is_optional) || (changes.uncaches_scans && row.in_scan()))
      row.flags |= Access::no_caching_flag;
  } else if (row.op == Op::resident) {
    if (changes.drops_listed_data && is_optional) return;
    if (changes.in_memory && *changes.in_memory != (row.priority() == Priority::memory))
      row.set_priority(*changes.in_memory ? Priority::memory : Priority::single);
  } else if (row.op == Op::insert) {
    if (changes.drops_inserts || (changes.on_write && comes_from_writer(row)) ||
        (changes.prefetches && row.cause() == Cause::prefetch))
      return;
  } else {
    File& file = files_[catalog_[row.block].file];
    if (changes.prefetches == true && is_cached_with_file(row.type)) file.blocks.push_back(row);
    if (!changes.on_write || !comes_from_writer(row) ||
        !changes.on_write->caches(row, file.compaction_bytes))
      return;
    row.op = Op::insert;
  }
  emit(row);
}

void Rewriter::rewrite_file_event(const Access& row, const Changes& changes) {
  File& file = files_[row.file()];
  // The agent names no table for a file that was prefetched before it started.
  const std::optional<bool> prefetches = (file.changes ? *file.changes : changes).prefetches;
  if (row.op == Op::prefetched && prefetches && (!*prefetches || row.cause() != Cause::existing))
    return;
  emit(row);
  if (row.op == Op::create) file.compaction_bytes = row.total_kib() * kib;
  if (row.op == Op::open) {
    file.changes = &changes;
    file.keeps_blocks = false;
    if (changes.prefetches != true) return;
    if (row.cause() != Cause::existing) {
      prefetches_.push_back({row, row.time + prefetch_delay_});
    } else if (!changes.had_prefetch) {
      prefetch(row, row.time);
    }
  }
  if (row.op == Op::close) {
    std::erase_if(prefetches_, [&](const Prefetch& one) { return one.open.file() == row.file(); });
    files_.erase(row.file());
    if (!changes.evicts_on_close || !closes_with_region(row)) return;
    if (*changes.evicts_on_close) {
      emit({.block = row.block, .op = Op::evict_file, .time = row.time});
    } else {
      files_[row.file()].keeps_blocks = true;
    }
  }
}

// A file that was open before the trace began was prefetched long ago. Its blocks are still there
// only if the cache has not been full since, and the reads that fetched them are not the trace's.
void Rewriter::prefetch(Access open, Nanos time) {
  std::vector<Access> blocks = std::exchange(files_[open.file()].blocks, {});
  const auto offset = [&](const Access& row) { return catalog_[row.block].offset; };
  std::ranges::stable_sort(blocks, {}, offset);
  const auto same = [](const Access& one, const Access& other) { return one.block == other.block; };
  blocks.erase(std::unique(blocks.begin(), blocks.end(), same), blocks.end());

  const bool is_old = open.cause() == Cause::existing;
  uint32_t data_blocks = 0;
  for (size_t i = 0; i < blocks.size(); ++i) {
    if (is_old && i % blocks_between_looks == 0 && !has_room_for_old_files()) return;
    Access row = blocks[i];
    data_blocks += row.category() == Category::data ? 1 : 0;
    if (is_old && used_[row.block]) continue;
    row.op = is_old ? Op::resident : Op::insert;
    row.set_cause(is_old ? Cause::unknown : Cause::prefetch);
    row.set_priority(is_old && row.in_memory() ? Priority::memory : Priority::single);
    row.time = time;
    emit(row);
  }
  open.op = Op::prefetched;
  open.set_cause(Cause::unknown);
  open.heap_size = data_blocks;
  open.time = time;
  emit(open);
}

bool Rewriter::has_room_for_old_files() {
  flush();
  const double used = target_.used_share();
  if (!started_with_room_) started_with_room_ = used < share_of_a_full_cache;
  return *started_with_room_ && used < share_before_evicting;
}

// With inserts added or dropped, another row may be a block's first.
void Rewriter::emit(Access row) {
  if (row.introduces_block()) {
    set_flag(row, Access::first_use_flag, row.uses_block() && !used_[row.block]);
    used_[row.block] = true;
  }
  output_.push_back(row);
}

void Rewriter::flush() {
  target_.replay(output_);
  output_.clear();
}

}  // namespace bcsim
