#include "sim/whatif/prepared_trace.hpp"

#include <algorithm>
#include <deque>

#include "sim/whatif/block_lists.hpp"
#include "sim/whatif/cache_config.hpp"
#include "sim/whatif/scans.hpp"
#include "traces/formats/registry.hpp"

namespace bcsim {
namespace {

struct Additions {
  // The trace says itself where a scanner stepped to its next block.
  bool scans_are_untyped = false;
  std::vector<bool> scan_reads;  // otherwise; by the read's number
  BlockLists lists;
};

class PreparedRows final : public RowSource {
 public:
  PreparedRows(std::unique_ptr<RowSource> source, std::shared_ptr<const Additions> additions)
      : source_(std::move(source)), additions_(std::move(additions)) {}

  size_t read(std::span<Access> rows, std::span<BlockKey> keys) override {
    if (waiting_.empty()) {
      const size_t count = source_->read(rows, keys);
      mark_scans(rows.first(count));
      if (std::ranges::count(rows.first(count), Op::open, &Access::op) == 0 ||
          additions_->lists.empty())
        return count;
      for (size_t i = 0; i < count; ++i) enqueue(rows[i], keys[i]);
    }
    const size_t count = std::min(rows.size(), waiting_.size());
    for (size_t i = 0; i < count; ++i, waiting_.pop_front())
      std::tie(rows[i], keys[i]) = waiting_.front();
    return count;
  }

  bool number_blocks() override { return additions_->lists.empty() && source_->number_blocks(); }
  double progress() const override { return source_->progress(); }

 private:
  void mark_scans(std::span<Access> rows) {
    const std::vector<bool>& found = additions_->scan_reads;
    for (Access& row : rows) {
      if (row.op != Op::read) continue;
      if (additions_->scans_are_untyped ? row.untyped() && row.category() == Category::data
                                        : reads_ < found.size() && found[reads_])
        row.set_in_scan();
      ++reads_;
    }
  }

  void enqueue(const Access& row, BlockKey key) {
    if (const auto* list = row.op == Op::open ? additions_->lists.of_open(opens_++) : nullptr) {
      for (const BlockLists::Block& block : *list) {
        Access written = row;
        written.op = Op::written;
        written.set_cause(Cause::existing);
        written.type = block.type;
        written.size = block.size;
        written.heap_size = block.heap_size;
        written.disk_size = block.disk_size;
        waiting_.emplace_back(written, BlockKey{block.offset, key.file});
      }
    }
    waiting_.emplace_back(row, key);
  }

  const std::unique_ptr<RowSource> source_;
  const std::shared_ptr<const Additions> additions_;
  std::deque<std::pair<Access, BlockKey>> waiting_;
  uint64_t reads_ = 0;
  uint64_t opens_ = 0;
};

template <class Visit>
void for_each_row(TraceReader& reader, Visit&& visit) {
  std::vector<Access> rows(4096);
  while (const size_t count = reader.read(rows)) {
    for (const Access& row : std::span(rows).first(count)) visit(row);
  }
}

// A read is known to be a scan's only once later ones have followed it.
std::vector<bool> find_scans(const TraceOptions& options, ScanCounter scans, StoreCounter& stores) {
  std::vector<bool> found;
  TraceReader reader(options);
  for_each_row(reader, [&](const Access& row) {
    if (row.op != Op::read) return;
    found.push_back(false);
    scans.count(row, [&](uint64_t number) {
      if (found[number]) return;
      found[number] = true;
      stores.add_scan(row);
    });
  });
  return found;
}

// A family that prefetches already has done so for the files that were open at the start.
bool may_prefetch(const Access& open, const Recorded& recorded, const WhatIfNeeds& needs) {
  const Store& store = *std::ranges::lower_bound(
      recorded.stores, std::pair(open.tenant, open.family), {},
      [](const Store& one) { return std::pair(one.tenant, one.family_id); });
  if (CacheConfig(recorded, store, {}, {}).prefetches) return open.cause() != Cause::existing;
  return std::ranges::any_of(needs.prefetched, [&](const std::string& target) {
    return target.empty() || store.is_named(target);
  });
}

}  // namespace

PreparedTrace::PreparedTrace(const TraceOptions& given, WhatIfNeeds wanted)
    : needs(std::move(wanted)), options(given) {
  const bool regenerates = given.generate_with_files && needs != WhatIfNeeds();
  if (regenerates) options.generate = given.generate_with_files;

  const auto additions = std::make_shared<Additions>();
  StoreCounter stores;
  std::vector<ScanCounter::Place> data_blocks;
  std::vector<bool> placed;
  source = options;
  TraceReader reader(options);
  LayoutSurvey survey;
  if (needs.ranges) {
    reader.watch({[&](const Access& note) { survey.add_note(note); },
                  [&](std::span<const Access> rows) { survey.add_rows(rows); }});
  }
  const Catalog& catalog = reader.catalog();
  for_each_row(reader, [&](const Access& row) {
    stores.add(row);
    if (needs.files) additions->lists.add(row, catalog);
    if (!needs.scans || !row.uses_block() || row.category() != Category::data) return;
    if (row.op == Op::read && row.untyped()) {
      additions->scans_are_untyped = true;
      stores.add_scan(row);
    }
    if (row.block >= placed.size()) placed.resize(reader.blocks());
    if (placed[row.block]) return;
    placed[row.block] = true;
    data_blocks.push_back({catalog[row.block].file, catalog[row.block].offset, row.block});
  });
  const TraceSummary trace = reader.summary();
  require_reads(trace);
  as_given = regenerates ? summarise(given) : trace;

  const bool lacks_marks = needs.scans && !additions->scans_are_untyped && !regenerates;
  if (lacks_marks && !trace.has_totals)
    additions->scan_reads = find_scans(options, {std::move(data_blocks), reader.blocks()}, stores);
  Recorded found = stores.finish(trace);
  found.hides_scans = lacks_marks && trace.has_totals;
  layouts = std::make_shared<FileLayouts>(survey.finish(catalog, trace, found));
  recorded = std::make_shared<Recorded>(std::move(found));
  additions->lists.finish(catalog, trace.sample_rate,
                          [&](const Access& open) { return may_prefetch(open, *recorded, needs); });
  if (!needs.scans && additions->lists.empty()) return;
  options.generate = [source = source, additions](TraceNotes& notes) {
    return std::make_unique<PreparedRows>(open_rows(source, notes), additions);
  };
  // The source applies the rate.
  options.sample_rate.reset();
}

}  // namespace bcsim
