#include "sim/whatif/file_layouts.hpp"

#include <algorithm>
#include <cmath>

#include "common/expected.hpp"
#include "sim/metrics/result.hpp"

namespace bcsim {
namespace {

// With so many seeks, the share that land early is known to within a few points.
constexpr size_t most_kept_seeks = 8192;
// The agent loses the range of a scanner that is never closed. With more lost, the rest mislead.
constexpr double least_share_with_ranges = 0.8;
// No trace has keys. An entry of this size has a row key of about 35 bytes.
constexpr double usual_index_entry = 64;
// A bloom chunk that the trace does not name looks like a few data blocks, so a leaf must cover
// many more to tell the size of an entry.
constexpr uint64_t least_blocks_in_a_leaf = 64;
constexpr const char* predicator_key = "hbase.block.compressed.size.predicator";

uint32_t stated_block_size(const TraceSummary& trace, const Store& store) {
  const auto* const stated = trace.setup ? trace.setup->find(store.table, store.family) : nullptr;
  return stated != nullptr ? block_size_in(*stated).value_or(0) : 0;
}

bool cuts_by_compressed_size(const TraceSummary& trace) {
  if (!trace.setup) return false;
  const auto found = trace.setup->properties.find(predicator_key);
  return found != trace.setup->properties.end() &&
         !found->second.ends_with("UncompressedBlockSizePredicator");
}

// The agent gives no range for a compaction, which steps through whole blocks and caches none.
bool needs_a_range(const Access& row) {
  return row.op == Op::read && row.category() == Category::data &&
         (row.caching() || !row.untyped());
}

std::string why_no_shape(const Store& store, const BlockEvidence& evidence,
                         double share_with_ranges, const TraceSummary& trace) {
  if (!store.has(Switch::block_cache))
    return "it caches no data, and HBase then makes most reads without a look-up that a trace sees";
  if (store.data_reads > 0 && share_with_ranges < least_share_with_ranges)
    return "too few of its reads have the range that they used; capture it again";
  if (evidence.is_encoded && evidence.stated_block_size == 0)
    return "its blocks are encoded, and the trace does not state today's BLOCKSIZE";
  if (cuts_by_compressed_size(trace))
    return fmt::format("the server sets {}, which is not modelled", predicator_key);
  return "";
}

}  // namespace

uint64_t FileLayout::ordinal_at(uint64_t offset) const {
  const auto place = std::ranges::lower_bound(offsets, offset) - offsets.begin();
  return ordinals.empty() ? 0 : ordinals[std::min<size_t>(place, ordinals.size() - 1)];
}

LayoutSurvey::Findings& LayoutSurvey::findings_of(TenantId tenant, FamilyId family) {
  if (tenant >= findings_.size()) findings_.resize(tenant + 1);
  if (family >= findings_[tenant].size()) findings_[tenant].resize(family + 1);
  return findings_[tenant][family];
}

void LayoutSurvey::add_note(const Access& note) {
  if (note.op != Op::used) return;
  Findings& findings = findings_of(note.tenant, note.family);
  has_ranges_ = true;
  ++findings.ranges;
  if (note.untyped()) return;
  std::vector<SoughtRange>& kept = findings.evidence.seeks;
  const SoughtRange range{UsedRange::in(note).from, UsedRange::in(note).to};
  if (++findings.seeks <= most_kept_seeks) {
    kept.push_back(range);
  } else if (const uint64_t place = random_.below(findings.seeks); place < most_kept_seeks) {
    kept[place] = range;
  }
}

void LayoutSurvey::add_rows(std::span<const Access> rows) {
  for (const Access& row : rows) {
    if (row.op == Op::open) opens_[row.file()] = row;
    if (needs_a_range(row)) ++findings_of(row.tenant, row.family).reads_that_need_a_range;
    if (!row.introduces_block() || row.size == 0) continue;
    if (row.block >= blocks_.size()) blocks_.grow(size_t{row.block} + 1);
    Block& block = blocks_[row.block];
    if (block.size > 0 && !block.is_only_listed) continue;
    block = {row.size, row.disk_size, row.tenant, row.family, row.type, row.op == Op::resident};
  }
}

// The last block that the trace names may be the file's last, which is not full.
void LayoutSurvey::measure(FileLayout& file, const std::vector<Placed>& blocks) {
  Findings& findings = findings_of(file.tenant, file.family);
  const Placed* previous = nullptr;
  double full_blocks = 0;
  for (const Placed& block : blocks) {
    if (category_of(block.type) != Category::data) continue;
    findings.evidence.is_encoded |= block.type == BlockType::encoded_data;
    const Placed* const full = std::exchange(previous, &block);
    if (full == nullptr) continue;
    if (!full->is_only_listed) findings.evidence.payloads.push_back(payload_of(full->size));
    file.payload += payload_of(full->size);
    file.disk_size += full->disk_size;
    ++full_blocks;
  }
  findings.payloads += file.payload;
  findings.disk_sizes += file.disk_size;
  findings.full_blocks += full_blocks;
  file.payload /= std::max(full_blocks, 1.0);
  file.disk_size /= std::max(full_blocks, 1.0);
}

// A gap between two known blocks holds as many data blocks as fit into it.
void LayoutSurvey::number(FileLayout& file, const std::vector<Placed>& blocks) {
  Findings& findings = findings_of(file.tenant, file.family);
  if (file.disk_size == 0) {
    const bool has_model = findings.disk_sizes > 0;
    file.payload = has_model ? findings.payloads / findings.full_blocks : 64.0 * kib;
    file.disk_size = has_model ? findings.disk_sizes / findings.full_blocks : file.payload;
  }
  const auto blocks_in = [&](uint64_t bytes) {
    return static_cast<uint64_t>(std::llround(static_cast<double>(bytes) / file.disk_size));
  };
  uint64_t ordinal = 0;
  uint64_t at_last_leaf = 0;
  uint64_t end = 0;
  for (const Placed& block : blocks) {
    ordinal += blocks_in(block.offset - std::min(block.offset, end));
    end = block.offset + block.disk_size;
    if (category_of(block.type) == Category::data) {
      file.offsets.push_back(block.offset);
      file.ordinals.push_back(static_cast<uint32_t>(std::min<uint64_t>(ordinal++, UINT32_MAX)));
      file.data_bytes += payload_of(block.size);
    } else if (block.type == BlockType::leaf_index) {
      const uint64_t covered = ordinal - std::exchange(at_last_leaf, ordinal);
      if (covered < least_blocks_in_a_leaf) continue;
      findings.index_entry = std::max(
          findings.index_entry, static_cast<double>(block.size) / static_cast<double>(covered));
    }
  }
  if (file.data_blocks == 0)
    file.data_blocks =
        static_cast<double>(ordinal + blocks_in(file.length - std::min(file.length, end)));
  file.length = std::max(file.length, end);
  const auto known = static_cast<double>(file.offsets.size());
  file.data_blocks = std::max(file.data_blocks, known);
  file.data_bytes += (file.data_blocks - known) * file.payload;
}

FileLayouts LayoutSurvey::finish(const Catalog& catalog, const TraceSummary& trace,
                                 Recorded& recorded) {
  recorded.has_ranges = has_ranges_;
  if (!recorded.has_ranges) return {};
  std::vector<std::vector<Placed>> by_file(catalog.files().size());
  for (BlockId id = 0; id < blocks_.size(); ++id) {
    if (blocks_[id].size > 0)
      by_file[catalog[id].file].push_back({blocks_[id], catalog[id].offset});
  }
  blocks_ = {};
  FileLayouts files(by_file.size());
  for (uint32_t id = 0; id < files.size(); ++id) {
    if (by_file[id].empty()) continue;
    std::ranges::sort(by_file[id], {}, &Placed::offset);
    files[id] = {by_file[id].back().tenant, by_file[id].back().family};
    if (const auto open = opens_.find(id); open != opens_.end()) {
      files[id].length = open->second.total_kib() * kib;
      files[id].data_blocks = open->second.data_blocks();
    }
    measure(files[id], by_file[id]);
  }
  for (uint32_t id = 0; id < files.size(); ++id) {
    if (!by_file[id].empty()) number(files[id], by_file[id]);
  }
  for (Store& store : recorded.stores) {
    Findings& findings = findings_of(store.tenant, store.family_id);
    findings.evidence.stated_block_size = stated_block_size(trace, store);
    findings.evidence.sought_share = ratio(findings.seeks, findings.ranges);
    store.why_no_shape = why_no_shape(
        store, findings.evidence,
        ratio(findings.ranges, std::max<uint64_t>(findings.reads_that_need_a_range, 1)), trace);
    if (!store.why_no_shape.empty()) continue;
    store.shape = BlockShape::from(std::move(findings.evidence));
    // A sample lacks most leaves, so each seems to cover more blocks than it does.
    const bool is_measured = findings.index_entry > 0 && trace.sample_rate == 1;
    store.shape->index_entry =
        is_measured ? findings.index_entry : std::max(findings.index_entry, usual_index_entry);
  }
  return files;
}

}  // namespace bcsim
