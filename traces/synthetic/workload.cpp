#include "traces/synthetic/workload.hpp"

#include <algorithm>

#include "traces/synthetic/clients.hpp"
#include "traces/synthetic/region.hpp"

namespace bcsim {
namespace {

class RegionServer final : public RowSource {
 public:
  RegionServer(const Workload& workload, TraceNotes& notes, bool with_files)
      : host_{workload, notes.files, Random(~workload.seed), with_files}, clients_(workload) {
    notes.format = "workload";
    notes.has_notes = notes.has_ranges = with_files;
    for (const Workload::Table& table : host_.workload.tables) {
      const auto tenant = static_cast<TenantId>(notes.tenants.intern(table.name));
      first_region_.push_back(regions_.size());
      for (uint64_t i = 0; i < table.regions; ++i) {
        const uint64_t first = table.rows * i / table.regions;
        const uint64_t end = table.rows * (i + 1) / table.regions;
        regions_.emplace_back(host_, table, tenant, RowSet(first, end - first));
      }
    }
  }

  size_t read(std::span<Access> rows, std::span<BlockKey> keys) override {
    for (; host_.rows.size() < rows.size() && served_ < host_.workload.operations; ++served_)
      serve(clients_.next());
    const size_t count = std::min(rows.size(), host_.rows.size());
    for (size_t i = 0; i < count; ++i) {
      rows[i] = host_.rows.front().access;
      keys[i] = host_.rows.front().key;
      host_.rows.pop_front();
    }
    return count;
  }

  double progress() const override {
    return static_cast<double>(served_) / static_cast<double>(host_.workload.operations);
  }

 private:
  void serve(const ClientCall& call) {
    host_.now = call.time;
    const Workload::Table& table = host_.workload.tables[call.table];
    const auto regions = std::span(regions_).subspan(first_region_[call.table], table.regions);
    auto region = std::ranges::upper_bound(regions, call.row, {}, &Region::first_row) - 1;
    if (call.kind == ClientCall::Kind::get) return region->get(call.row);
    if (call.kind == ClientCall::Kind::put) return put(*region, call.row, table.row_size);
    if (!table.scans_at(call.time % day)) return;
    const uint64_t end = call.row + table.scan_rows;
    for (; region != regions.end() && region->first_row() < end; ++region)
      region->scan(call.row, end);
  }

  void put(Region& region, uint64_t row, uint64_t bytes) {
    region.put(row);
    memstore_bytes_ += bytes;
    if (region.memstore_bytes() >= host_.workload.flush_size) flush(region);
    while (memstore_bytes_ > host_.workload.memstore_size)
      flush(*std::ranges::max_element(regions_, {}, &Region::memstore_bytes));
  }

  void flush(Region& region) {
    memstore_bytes_ -= region.memstore_bytes();
    region.flush();
  }

  RegionHost host_;
  Clients clients_;
  std::vector<Region> regions_;
  std::vector<size_t> first_region_;  // of each table
  uint64_t memstore_bytes_ = 0;
  uint64_t served_ = 0;
};

}  // namespace

std::unique_ptr<RowSource> generate_rows(const Workload& workload, TraceNotes& notes,
                                         bool with_files) {
  return std::make_unique<RegionServer>(workload, notes, with_files);
}

}  // namespace bcsim
