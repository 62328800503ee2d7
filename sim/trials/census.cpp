#include "sim/trials/census.hpp"

#include <algorithm>
#include <bit>

#include "common/text.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::trials {
namespace {

constexpr uint8_t uses_that_count = 4;

void add_set_up(std::map<FamilyName, Family>& families, const ServerSetup& setup) {
  for (const auto& [table, stated] : setup.families) {
    for (const auto& [name, attributes] : stated) {
      const FamilyName key{table, name};
      const auto [family, is_new] =
          families.try_emplace(key, Family{.name = key, .has_rows = false});
      if (is_new) take_attributes(family->second.rows.attributes, attributes);
      family->second.rows.pinned.merge(pinned_in(attributes));
      family->second.is_unlisted = false;
      const auto in_l1 = attributes.find("CACHE_DATA_IN_L1");
      family->second.keeps_data_in_l1 =
          in_l1 != attributes.end() && lower_case(in_l1->second) == "true";
      family->second.block_size = block_size_in(attributes);
    }
  }
}

// A sample may lack all the blocks of a small family, but its totals tell their mean size.
void add_unsampled_blocks(std::map<FamilyName, Family>& families, const TraceSummary& trace) {
  for (const Totals::Part& part : trace.totals->parts_between(0, trace.reads)) {
    if (part.kind.category() != Category::data || !part.kind.caches()) continue;
    const FamilyName key{trace.tenants[part.tenant], trace.families[part.family]};
    const auto size =
        static_cast<uint32_t>(std::min<double>(ratio(part.counted.bytes, part.counted.reads), gib));
    if (size == 0) continue;
    Family& family =
        families.try_emplace(key, Family{.name = key, .has_rows = false}).first->second;
    if (family.blocks.empty() || family.blocks.back().size < size)
      family.blocks.push_back({size, size, 1, 1});
  }
}

}  // namespace

std::optional<uint32_t> Family::known_block_size() const {
  return block_size || !rows.shape ? block_size : rows.shape->block_size;
}

// The new blocks weigh as much as today's, byte for byte.
std::vector<Blocks> Family::blocks_at(uint32_t size) const {
  if (!rows.shape) return {};
  double bytes = 0;
  double disk_bytes = 0;
  double weight = 0;
  for (const Blocks& known : blocks) {
    bytes += static_cast<double>(known.count * known.size);
    disk_bytes += static_cast<double>(known.count * known.disk_size);
    weight += static_cast<double>(known.weight * known.size);
  }
  std::vector<Blocks> cut;
  const size_t kinds = rows.shape->overshoots.size();
  for (size_t draw = 0; bytes > 0 && draw < kinds; ++draw) {
    const uint32_t block = rows.shape->payload_at(size, draw) + block_wrapping;
    const auto count = [&](double all) {
      return 1 + static_cast<uint64_t>(ratio(all, kinds * block));
    };
    cut.push_back(
        {block, static_cast<uint32_t>(block * (disk_bytes / bytes)), count(bytes), count(weight)});
  }
  return cut;
}

double Family::file_blocks() const {
  double known_bytes = 0;
  double known_blocks = 0;
  for (const Blocks& known : blocks) {
    known_bytes += static_cast<double>(known.count * known.disk_size);
    known_blocks += static_cast<double>(known.count);
  }
  return ratio(file_bytes, known_bytes > 0 ? known_bytes / known_blocks : usual_block_size);
}

std::vector<const Census*> servers_of(const Census& census) {
  return census.servers.empty() ? std::vector{&census} : census.servers;
}

uint64_t Census::grain() const {
  return std::clamp(std::bit_floor(footprint_bytes / 64), kib, mib);
}

const Family* Census::find(const FamilyName& family) const {
  const auto found = std::ranges::lower_bound(families, family, {}, &Family::name);
  return found != families.end() && found->name == family ? &*found : nullptr;
}

bool Census::has_rows_of(std::string_view target) const {
  return std::ranges::any_of(families, [&](const Family& family) {
    return family.has_rows && (family.name.table == target || family.name.text() == target);
  });
}

bool Census::has_siblings(const FamilyName& family) const {
  const auto table = [](const Family& one) -> auto& { return one.name.table; };
  const auto siblings = std::ranges::upper_bound(families, family.table, {}, table) -
                        std::ranges::lower_bound(families, family.table, {}, table);
  return siblings > 1;
}

std::string Census::target_of(const FamilyName& family) const {
  return has_siblings(family) ? family.text() : family.table;
}

CensusTaker::Tally& CensusTaker::tally_of(const Access& row) {
  if (row.tenant >= tallies_.size()) tallies_.resize(row.tenant + 1);
  std::vector<Tally>& families = tallies_[row.tenant];
  if (row.family >= families.size()) families.resize(row.family + 1);
  return families[row.family];
}

void CensusTaker::count_block(const Access& row) {
  const bool is_new = uses_[row.block]++ == 0;
  Tally& tally = tally_of(row);
  if (is_new && row.op != Op::read) {
    ++tally.unasked_blocks;
    tally.unasked_bytes += row.size;
  }
  if (row.category() != Category::data) {
    index_and_bloom_bytes_ += is_new ? row.heap_size : 0;
    return;
  }
  Blocks& blocks = tally.blocks[size_step(row.size) << 32 | size_step(row.disk_size)];
  blocks.size = std::max(blocks.size, row.size);
  blocks.disk_size = std::max(blocks.disk_size, row.disk_size);
  blocks.count += is_new ? 1 : 0;
  ++blocks.weight;
}

void CensusTaker::feed(const Batch& batch) {
  uses_.resize(batch.blocks);
  for (const Access& row : batch.rows) {
    stores_.add(row);
    if (row.op == Op::read && row.in_scan()) stores_.add_scan(row);
    if (row.op == Op::open) {
      tally_of(row).open_files[row.file()] = row.total_kib() * kib;
      tally_of(row).has_arrived |= row.cause() != Cause::existing;
    }
    if (row.op == Op::insert && row.cause() == Cause::flush && row.category() == Category::data)
      ++tally_of(row).blocks_cached_on_flush;
    if (row.op == Op::close) tally_of(row).open_files.erase(row.file());
    const bool enters_cache = row.op == Op::resident || (row.uses_block() && row.caching());
    if (enters_cache && row.size > 0 && uses_[row.block] < uses_that_count) count_block(row);
  }
}

Census CensusTaker::finish(const TraceSummary& trace, const Recorded* prepared) {
  Recorded recorded = stores_.finish(trace);
  // Both have a store for each family that has a row.
  for (size_t i = 0; prepared != nullptr && i < recorded.stores.size(); ++i) {
    recorded.stores[i].shape = prepared->stores.at(i).shape;
    recorded.stores[i].why_no_shape = prepared->stores[i].why_no_shape;
  }
  std::map<FamilyName, Family> families;
  for (const Store& store : recorded.stores) {
    const Tally& tally = tally_of({.tenant = store.tenant, .family = store.family_id});
    Family family{
        .name = {store.table, store.family},
        .rows = store,
        .is_unlisted = trace.setup && !trace.setup->families.empty() && !tally.has_arrived,
        .unasked_blocks = tally.unasked_blocks,
        .unasked_bytes = tally.unasked_bytes,
        .blocks_cached_on_flush = tally.blocks_cached_on_flush};
    for (const auto& [steps, blocks] : tally.blocks) family.blocks.push_back(blocks);
    std::ranges::sort(family.blocks, {}, [](const Blocks& blocks) {
      return std::pair(blocks.size, blocks.disk_size);
    });
    for (const auto& [file, bytes] : tally.open_files) family.file_bytes += bytes;
    families.emplace(family.name, family);
  }
  if (trace.setup) add_set_up(families, *trace.setup);
  if (trace.totals) add_unsampled_blocks(families, trace);

  const auto whole = [&](uint64_t amount) {
    return static_cast<uint64_t>(ratio(amount, trace.sample_rate));
  };
  Census census{.recorded = recorded.server,
                .sample_rate = trace.sample_rate,
                .replayed_reads = trace.reads,
                .blocks = whole(trace.blocks),
                .known_blocks = whole(trace.known_blocks),
                .footprint_bytes = whole(trace.footprint_bytes),
                .index_and_bloom_bytes = whole(index_and_bloom_bytes_),
                .covers_every_hour = trace.observed_time() >= threshold::whole_day,
                .has_set_up = trace.setup.has_value(),
                .has_ranges = prepared != nullptr && prepared->has_ranges,
                .memstore = trace.memstore,
                .observed_time = trace.observed_time()};
  for (auto& [name, family] : families) census.families.push_back(std::move(family));
  return census;
}

}  // namespace bcsim::trials
