#include "tests/coverage/window.hpp"

#include <algorithm>
#include <numeric>

#include "common/random.hpp"
#include "sim/engine/simulation.hpp"
#include "traces/edited_trace.hpp"
#include "traces/formats/registry.hpp"

namespace bcsim::coverage {
namespace {

class CutRows final : public RowSource {
 public:
  CutRows(const TraceOptions& trace, TraceNotes& notes, uint64_t skipped_reads,
          std::vector<ListedBlock> listing)
      : notes_(notes), source_(open_rows(trace, notes)), waiting_(std::move(listing)) {
    // A source states its set-up with its first row.
    ListedBlock next;
    while (source_->read({&next.row, 1}, {&next.key, 1}) > 0 && skipped_reads > 0)
      skipped_reads -= next.row.op == Op::read ? 1 : 0;
    for (ListedBlock& listed : waiting_) listed.row.time = next.row.time;
    waiting_.push_back(next);
    std::ranges::reverse(waiting_);
  }

  size_t read(std::span<Access> rows, std::span<BlockKey> keys) override {
    if (waiting_.empty()) {
      // The source checks that its own rate stays the same.
      const double own_rate = std::exchange(notes_.sample_rate, 1);
      const size_t count = source_->read(rows, keys);
      notes_.sample_rate = own_rate;
      return count;
    }
    rows[0] = waiting_.back().row;
    keys[0] = waiting_.back().key;
    waiting_.pop_back();
    return 1;
  }

 private:
  TraceNotes& notes_;
  std::unique_ptr<RowSource> source_;
  std::vector<ListedBlock> waiting_;
};

}  // namespace

std::vector<ListedBlock> listing_of(const TraceOptions& trace, const Run& run, uint64_t reads) {
  TraceOptions history = trace;
  history.limit = reads;
  TraceReader reader(history);
  Simulation cache(run, {}, reader.catalog());
  std::vector<Access> last_rows;
  std::vector<uint64_t> last_uses;
  std::vector<bool> was_hit;
  cache.listen([&](BlockId block, bool hit) { was_hit[block] = hit; });
  std::vector<Access> buffer(rows_per_step);
  uint64_t now = 0;
  uint64_t before = 0;
  while (const size_t count = reader.read(buffer)) {
    const std::span<const Access> rows(buffer.data(), count);
    last_rows.resize(reader.blocks());
    last_uses.resize(reader.blocks());
    was_hit.resize(reader.blocks());
    for (const Access& row : rows) {
      if (!row.uses_block() && row.op != Op::resident) continue;
      last_rows[row.block] = row;
      last_uses[row.block] = ++now;
      if (row.op == Op::resident) was_hit[row.block] = row.priority() == Priority::multi;
    }
    cache.feed({rows, reader.reads() - std::exchange(before, reader.reads()), reader.blocks()});
  }

  std::vector<BlockId> blocks(last_rows.size());
  std::iota(blocks.begin(), blocks.end(), 0);
  std::erase_if(blocks, [&](BlockId block) { return !cache.holds(block); });
  std::ranges::sort(blocks, {}, [&](BlockId block) { return last_uses[block]; });
  std::vector<ListedBlock> listing;
  for (const BlockId block : blocks) {
    Access row = last_rows[block];
    row.op = Op::resident;
    row.flags &= Access::in_memory_flag;
    row.details = 0;
    row.set_priority(row.in_memory()  ? Priority::memory
                     : was_hit[block] ? Priority::multi
                                      : Priority::single);
    listing.push_back({row, {reader.catalog()[block].offset, reader.catalog()[block].file}});
  }
  return listing;
}

TraceOptions capture_of(const TraceOptions& trace, const ServerConfig& server, Window window,
                        const std::vector<ListedBlock>& listing, double sample_rate) {
  const auto cut = [=](TraceNotes& notes) {
    auto rows = std::make_unique<CutRows>(trace, notes, window.first_read, listing);
    ServerSetup& setup = notes.setup ? *notes.setup : notes.setup.emplace();
    setup.release = server.release.name();
    setup.heap = setup.xmx = server.jvm.heap;
    setup.direct_memory = server.jvm.direct_memory;
    setup.properties = {server.site.begin(), server.site.end()};
    notes.listed = !listing.empty();
    notes.sample_rate = sample_rate;
    return rows;
  };
  const auto is_sampled = [=](Access& row, const BlockKey& key) {
    const uint64_t hash = mix_bits(mix_bits(key.offset + window.first_read) + key.file);
    return !row.about_block() || static_cast<double>(hash) <= 0x1p64 * sample_rate;
  };
  return edited_trace({.paths = trace.paths, .limit = window.reads, .generate = cut}, is_sampled);
}

}  // namespace bcsim::coverage
