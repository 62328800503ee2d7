#include "traces/synthetic/region.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace bcsim {

Region::Region(RegionHost& host, const Workload::Table& table, TenantId tenant, const RowSet& rows)
    : host_(host), table_(table), tenant_(tenant) {
  add_file(rows, false);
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
    if (holds_row) return;
  }
}

void Region::scan(uint64_t first, uint64_t end) {
  for (const StoreFile& file : files_) {
    const uint64_t place = file.rows().place_of(first);
    if (place < file.rows().place_of(end)) emit(Op::read, file, file.leaf_index(place));
  }
  read_merged(0, first, end, table_.scan_caching);
}

void Region::put(uint64_t row) {
  memstore_.insert(row);
  ++memstore_puts_;
}

void Region::flush() {
  add_file(RowSet({memstore_.begin(), memstore_.end()}), host_.workload.cache_on_write);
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
  add_file(std::move(merged), host_.workload.cache_compacted_on_write);
  for (size_t i = oldest; i < end; ++i) emit(Op::evict_file, files_[i], StoreFile::Block{});
  files_.erase(files_.begin() + static_cast<ptrdiff_t>(oldest), files_.end() - 1);
}

void Region::add_file(RowSet rows, bool cache_on_write) {
  const uint64_t salt = host_.salts.next();
  const uint32_t name =
      host_.file_names.intern(fmt::format("{:016x}{:016x}", salt, mix_bits(salt)));
  const StoreFile& file = files_.emplace_back(std::move(rows), table_, name, salt);
  for (const bool inserts : {cache_on_write, host_.workload.prefetch}) {
    if (!inserts) continue;
    for (const StoreFile::Block& block : file.blocks()) emit(Op::insert, file, block);
  }
}

void Region::read_merged(size_t oldest, uint64_t first, uint64_t end, bool caching) {
  struct Step {
    uint64_t row;
    const StoreFile* file;
    uint64_t place;
  };
  std::vector<Step> steps;
  for (const StoreFile& file : std::span(files_).subspan(oldest)) {
    const uint64_t stop = file.rows().place_of(end);
    for (uint64_t place = file.rows().place_of(first); place < stop;
         place = file.after_block(place))
      steps.push_back({file.rows()[place], &file, place});
  }
  std::ranges::stable_sort(steps, {}, &Step::row);
  for (const Step& step : steps)
    emit(Op::read, *step.file, step.file->data_block(step.place), caching);
}

void Region::emit(Op op, const StoreFile& file, const std::optional<StoreFile::Block>& block,
                  bool caching) {
  if (!block) return;
  const auto flags = static_cast<uint8_t>((table_.in_memory ? Access::in_memory_flag : 0) |
                                          (caching ? 0 : Access::no_caching_flag));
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
