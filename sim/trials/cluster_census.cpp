#include "sim/trials/cluster_census.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace bcsim::trials {
namespace {

void add_blocks(std::vector<Blocks>& all, const Blocks& more) {
  const auto steps = [](const Blocks& blocks) {
    return std::pair(size_step(blocks.size), size_step(blocks.disk_size));
  };
  auto same = std::ranges::lower_bound(all, steps(more), {}, steps);
  if (same == all.end() || steps(*same) != steps(more)) same = all.insert(same, Blocks());
  *same = {std::max(same->size, more.size), std::max(same->disk_size, more.disk_size),
           same->count + more.count, same->weight + more.weight};
}

void add_family(Family& sum, const Family& family, double sample_rate) {
  const auto whole = [&](uint64_t count) { return std::llround(ratio(count, sample_rate)); };
  // The server that reads a family most knows its shape best, or nearly so.
  if (family.has_rows &&
      static_cast<uint64_t>(whole(family.rows.data_reads)) >= sum.rows.data_reads) {
    sum.rows.shape = family.rows.shape;
    sum.rows.why_no_shape = family.rows.why_no_shape;
  }
  for (const auto count :
       {&Store::reads, &Store::in_memory_reads, &Store::data_reads, &Store::caching_data_reads,
        &Store::scan_reads, &Store::first_reads, &Store::stepped_first_reads,
        &Store::flushed_blocks, &Store::compacted_blocks})
    sum.rows.*count += whole(family.rows.*count);
  sum.rows.opens += family.rows.opens;
  sum.rows.closes += family.rows.closes;
  sum.rows.pinned.insert(family.rows.pinned.begin(), family.rows.pinned.end());
  sum.has_rows |= family.has_rows;
  sum.is_unlisted &= family.is_unlisted;
  sum.keeps_data_in_l1 |= family.keeps_data_in_l1;
  sum.block_size = std::max(sum.block_size, family.block_size);
  sum.unasked_blocks += whole(family.unasked_blocks);
  sum.unasked_bytes += whole(family.unasked_bytes);
  sum.blocks_cached_on_flush += whole(family.blocks_cached_on_flush);
  sum.file_bytes = std::max(sum.file_bytes, family.file_bytes);
  for (Blocks blocks : family.blocks) {
    blocks.count = whole(blocks.count);
    blocks.weight = whole(blocks.weight);
    add_blocks(sum.blocks, blocks);
  }
}

}  // namespace

Census census_of(const std::vector<const Census*>& servers, std::vector<std::string>& warnings) {
  Census sum{.covers_every_hour = true, .has_ranges = true};
  std::map<FamilyName, Family> families;
  std::map<FamilyName, const Census*> stated_by;
  std::set<FamilyName> differing;
  for (const Census* server : servers) {
    sum.replayed_reads += std::llround(ratio(server->replayed_reads, server->sample_rate));
    for (const auto size : {&Census::blocks, &Census::known_blocks, &Census::footprint_bytes,
                            &Census::index_and_bloom_bytes})
      sum.*size = std::max(sum.*size, server->*size);
    sum.covers_every_hour &= server->covers_every_hour;
    sum.has_set_up |= server->has_set_up;
    sum.has_ranges &= server->has_ranges;
    for (const Family& family : server->families) {
      const Family blank{family.name,
                         {.table = family.name.table,
                          .family = family.name.family,
                          .attributes = family.rows.attributes},
                         false,
                         true};
      Family& total = families.try_emplace(family.name, blank).first->second;
      add_family(total, family, server->sample_rate);
      // A set-up that states a family knows its attributes better than rows can show them.
      if (!family.block_size) continue;
      const auto [first, is_first] = stated_by.try_emplace(family.name, server);
      if (is_first) total.rows.attributes = family.rows.attributes;
      const auto differs = [&](const SwitchInfo& info) {
        return total.rows.has(info.which) != family.rows.has(info.which);
      };
      if (std::ranges::any_of(all_switches, differs) && differing.insert(family.name).second) {
        warnings.push_back(fmt::format(
            "{} has other attributes on {} than on {}, so it was altered between the captures; "
            "capture them again",
            family.name.text(), server->server, first->second->server));
      }
    }
  }
  for (auto& [name, family] : families) sum.families.push_back(std::move(family));
  return sum;
}

}  // namespace bcsim::trials
