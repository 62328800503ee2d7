#include "traces/synthetic/region.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace bcsim {

Region::Region(RegionHost& host, const Workload::Table& table, TenantId tenant, const RowSet& rows)
    : host_(host), table_(table), tenant_(tenant) {
  add_file(rows, Cause::existing);
}

void Region::get(uint64_t row) {
  if (memstore_.contains(row)) return;
  for (size_t age = 1; age <= files_.size(); ++age) {
    const StoreFile& file = files_[files_.size() - age];
    const uint64_t place = file.rows().place_of(row);
    if (place == file.rows().size() || row < file.rows()[0]) continue;
    const bool holds_row = file.rows()[place] == row;
    emit(Op::read, file, file.bloom_chunk(place));
    if (!holds_row && table_.bloom && !file.bloom_mistakes(row)) continue;
    emit(Op::read, file, file.leaf_index(place));
    emit(Op::read, file, file.data_block(place));
    emit_range(file, place, place + 1, {++host_.scanners});
    if (holds_row) return;
  }
}

void Region::scan(uint64_t first, uint64_t end) {
  for (const StoreFile& file : files_) {
    const uint64_t place = file.rows().place_of(first);
    if (place < file.rows().place_of(end)) emit(Op::read, file, file.leaf_index(place));
  }
  read_merged(0, first, end, true);
}

void Region::put(uint64_t row) {
  memstore_.insert(row);
  ++memstore_puts_;
}

void Region::flush() {
  add_file(RowSet({memstore_.begin(), memstore_.end()}), Cause::flush);
  memstore_.clear();
  memstore_puts_ = 0;
  compact();
}

// HBase's ratio rule: an old file is left alone while it is much larger than all newer ones.
void Region::compact() {
  constexpr double ratio = 1.2;
  uint64_t newer_rows = 0;
  size_t oldest = files_.size();
  for (size_t i = files_.size(); i-- > 0;) {
    const uint64_t rows = files_[i].rows().size();
    if (static_cast<double>(rows) <= ratio * static_cast<double>(newer_rows)) oldest = i;
    newer_rows += rows;
  }
  const size_t end = files_.size();
  if (end - oldest < host_.workload.compaction_threshold) return;

  read_merged(oldest, 0, table_.rows, false);
  RowSet merged = files_[oldest].rows();
  for (size_t i = oldest + 1; i < end; ++i) merged = merged.merged_with(files_[i].rows());
  uint64_t input_bytes = 0;
  for (size_t i = oldest; i < end; ++i) input_bytes += files_[i].length();
  add_file(std::move(merged), Cause::compaction, input_bytes);
  for (size_t i = oldest; i < end; ++i) {
    emit_event(Op::close, files_[i], Cause::compaction);
    emit(Op::evict_file, files_[i], StoreFile::Block{});
  }
  files_.erase(files_.begin() + static_cast<ptrdiff_t>(oldest), files_.end() - 1);
}

void Region::add_file(RowSet rows, Cause cause, uint64_t input_bytes) {
  const uint64_t salt = host_.salts.next();
  const uint32_t name =
      host_.file_names.intern(fmt::format("{:016x}{:016x}", salt, mix_bits(salt)));
  const StoreFile& file = files_.emplace_back(std::move(rows), table_, name, salt);
  const Workload& workload = host_.workload;
  emit_event(Op::create, file, cause, input_bytes);
  if (host_.with_files) emit_blocks(Op::written, file, cause);
  if ((cause == Cause::flush && workload.cache_on_write) ||
      (cause == Cause::compaction && workload.cache_compacted_on_write))
    emit_blocks(Op::insert, file, cause);
  // The server starts with the trace, and opens its regions then.
  emit_event(Op::open, file, cause == Cause::existing ? Cause::move : cause, file.length());
  if (!workload.prefetch) return;
  emit_blocks(Op::insert, file, Cause::prefetch);
  emit_event(Op::prefetched, file, Cause::unknown);
}

void Region::emit_blocks(Op op, const StoreFile& file, Cause cause) {
  for (const StoreFile::Block& block : file.blocks()) {
    emit(op, file, block);
    if (host_.with_files) host_.rows.back().access.set_cause(cause);
  }
}

void Region::emit_event(Op op, const StoreFile& file, Cause cause, uint64_t bytes) {
  if (!host_.with_files) return;
  emit(op, file, StoreFile::Block{});
  Access& row = host_.rows.back().access;
  const bool counts_blocks = op == Op::open || op == Op::prefetched;
  row.set_cause(cause);
  row.set_file_totals(
      counts_blocks ? static_cast<uint32_t>(file.data_blocks()) : 0,
      static_cast<uint32_t>(std::min<uint64_t>((bytes + kib - 1) / kib, UINT32_MAX)));
}

void Region::read_merged(size_t oldest, uint64_t first, uint64_t end, bool for_scan) {
  struct Step {
    uint64_t row;
    const StoreFile* file;
    uint64_t place;
    uint64_t stop;
    UsedRange range;
  };
  std::vector<Step> steps;
  for (const StoreFile& file : std::span(files_).subspan(oldest)) {
    const uint64_t stop = file.rows().place_of(end);
    UsedRange range{.scanner = ++host_.scanners, .is_stepped_into = !for_scan};
    for (uint64_t place = file.rows().place_of(first); place < stop;
         place = file.after_block(place)) {
      steps.push_back({file.rows()[place], &file, place, stop, range});
      range.is_stepped_into = true;
    }
  }
  std::ranges::stable_sort(steps, {}, &Step::row);
  for (const Step& step : steps) {
    emit(Op::read, *step.file, step.file->data_block(step.place));
    Access& read = host_.rows.back().access;
    if (!for_scan || !table_.scan_caching) read.flags |= Access::no_caching_flag;
    if (for_scan && host_.with_files) read.set_untyped();
    emit_range(*step.file, step.place, step.stop, step.range);
  }
}

void Region::emit_range(const StoreFile& file, uint64_t place, uint64_t end, UsedRange range) {
  if (!host_.with_files) return;
  std::tie(range.from, range.to) = file.range_of(place, end);
  Access note{.tenant = tenant_, .time = host_.now};
  range.put_in(note);
  host_.rows.push_back({note, {file.data_block(place).offset, file.name()}});
}

void Region::emit(Op op, const StoreFile& file, const std::optional<StoreFile::Block>& block) {
  if (!block) return;
  const uint8_t flags = table_.in_memory ? Access::in_memory_flag : 0;
  host_.rows.push_back({{.size = block->size,
                         .tenant = tenant_,
                         .type = block->type,
                         .flags = flags,
                         .heap_size = block->size,
                         .disk_size = block->size,
                         .op = op,
                         .time = host_.now},
                        {block->offset, file.name()}});
}

}  // namespace bcsim
