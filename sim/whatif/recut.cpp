#include "sim/whatif/recut.hpp"

#include <algorithm>

#include "common/expected.hpp"
#include "sim/whatif/recut_rows.hpp"
#include "traces/formats/registry.hpp"

namespace bcsim {
namespace {

uint64_t leaf_bytes_of(const TraceSummary& trace) {
  constexpr uint64_t usual = 128 * kib;
  if (!trace.setup) return usual;
  const auto found = trace.setup->properties.find("hfile.index.block.max.size");
  if (found == trace.setup->properties.end()) return usual;
  const auto bytes = Expected<uint64_t>::from([&] { return parse_bytes(found->second); });
  return bytes ? std::clamp<uint64_t>(*bytes, 1, gib) : usual;
}

}  // namespace

Cuts cuts_of(const WhatIfs& what_ifs, const Recorded& recorded) {
  Cuts cuts;
  for (size_t place = 0; !what_ifs.block_sizes.empty() && place < recorded.stores.size(); ++place) {
    const Store& store = recorded.stores[place];
    const std::optional<uint32_t> size = block_size_for(store, what_ifs);
    if (size && store.shape && (*size != store.shape->block_size || store.shape->awaits_compaction))
      cuts[place] = *size;
  }
  return cuts;
}

Recut::Recut(const PreparedTrace& trace, const Cuts& cuts, WhatIfNeeds needs, TraceOptions source,
             double rate)
    : recorded_(trace.recorded),
      layouts_(trace.layouts),
      needs_(std::move(needs)),
      source_(std::move(source)),
      files_(layouts_->size()) {
  std::map<std::pair<TenantId, FamilyId>, std::pair<const BlockShape*, uint32_t>> wanted;
  for (const auto& [place, size] : cuts) {
    const Store& store = recorded_->stores[place];
    stores_.emplace(store.tenant, store.family_id);
    wanted[{store.tenant, store.family_id}] = {&store.shape.value(), size};
  }
  const uint64_t leaf_bytes = leaf_bytes_of(trace.as_given);
  double blocks = 0;
  double new_blocks = 0;
  for (size_t file = 0; file < files_.size(); ++file) {
    const FileLayout& layout = (*layouts_)[file];
    const auto found = wanted.find({layout.tenant, layout.family});
    if (layout.length == 0 || found == wanted.end()) continue;
    const auto [shape, size] = found->second;
    auto cut = std::make_unique<const FileCut>(layout, *shape, size, leaf_bytes, rate);
    // A sample lacks a block's neighbours. Only a file that is older than its BLOCKSIZE gets here.
    if (!cut->changes_anything() || (cut->merges() && rate < 1)) continue;
    blocks += layout.data_blocks;
    new_blocks += layout.data_blocks * cut->factor();
    merges_ |= cut->merges();
    files_[file] = std::move(cut);
  }
  if (blocks > 0) factor_ = new_blocks / blocks;
}

TraceOptions Recut::options() {
  return {.paths = source_.paths, .generate = [self = shared_from_this()](TraceNotes& notes) {
            return std::make_unique<RecutRows>(self, notes);
          }};
}

const std::vector<uint64_t>& Recut::marks() {
  if (!marks_.empty()) return marks_;
  TraceNotes notes;
  RecutRows source(shared_from_this(), notes);
  std::vector<Access> rows(rows_per_step);
  std::vector<BlockKey> keys(rows_per_step);
  while (source.read(rows, keys) > 0) {
  }
  return marks_;
}

uint64_t Recut::reads_at(uint64_t source_reads) {
  if (source_reads == 0) return 0;
  const uint64_t mark = source_reads / reads_per_mark;
  if (mark + 1 >= marks().size()) return marks_.back();
  return marks_[mark] +
         (marks_[mark + 1] - marks_[mark]) * (source_reads % reads_per_mark) / reads_per_mark;
}

uint64_t Recut::source_reads_at(uint64_t reads) {
  if (reads == 0) return 0;
  const auto mark = std::ranges::upper_bound(marks(), reads);
  return static_cast<uint64_t>(mark - marks_.begin() - 1) * reads_per_mark;
}

}  // namespace bcsim
