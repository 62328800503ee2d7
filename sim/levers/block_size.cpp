#include "sim/gate/table_names.hpp"
#include "sim/levers/lever.hpp"
#include "sim/levers/slot_keys.hpp"
#include "sim/whatif/limits.hpp"

namespace bcsim::levers {
namespace {

using trials::Family;

// Outcomes count by table, so a table's families share its storage reads by their reads of data.
std::vector<const Family*> families_that_miss_most(const Context& context) {
  std::map<std::string, double> data_reads;
  for (const Family& family : context.census.families)
    data_reads[family.name.table] += static_cast<double>(family.rows.data_reads);
  const auto share_of = [&](const Family* family) {
    const auto table = context.outcome.tables.find(family->name.table);
    if (table == context.outcome.tables.end()) return 0.0;
    return ratio(family->rows.data_reads, data_reads[family->name.table]) *
           std::max(ratio(table->second.storage_reads, context.outcome.storage_reads),
                    ratio(table->second.storage_bytes, context.outcome.storage_bytes));
  };
  std::vector<const Family*> families;
  for (const Family& family : context.census.families) {
    if (share_of(&family) >= threshold::share_worth_a_block_size &&
        !gate::cannot_be_altered(family.name.table))
      families.push_back(&family);
  }
  std::ranges::stable_sort(families, std::greater(), share_of);
  families.resize(std::min(families.size(), threshold::most_recut_families));
  return families;
}

// A compaction steps through blocks too, but no client waits for it.
bool is_mostly_scanned(const Store& rows) {
  const uint64_t uncached = rows.data_reads - rows.caching_data_reads;
  const uint64_t scanned = rows.scan_reads + uncached - std::min(uncached, rows.compacted_blocks);
  return static_cast<double>(std::min(scanned, rows.stepped_first_reads)) >=
         threshold::scanned_share_for_larger_blocks * static_cast<double>(rows.first_reads);
}

// The nearest come first. A block pays only if most gets find their row within one.
std::vector<uint32_t> sizes_to_try(const Store& rows, const BlockShape& shape) {
  const uint32_t today = shape.block_size;
  std::vector<uint32_t> sizes;
  const double least =
      std::max<double>(threshold::least_advised_block_size,
                       2 * std::max<double>(shape.mean_cell(), shape.typical_seek));
  for (uint32_t size = std::bit_ceil(today) / 2; size >= least; size /= 2) sizes.push_back(size);
  if (sizes.size() > threshold::most_smaller_sizes)
    sizes.erase(sizes.begin(), sizes.end() - threshold::most_smaller_sizes);
  if (!is_mostly_scanned(rows)) return sizes;
  for (const uint32_t factor : {2U, 4U}) {
    const uint64_t size = uint64_t{std::bit_floor(today)} * factor;
    if (size <= threshold::largest_advised_block_size) sizes.push_back(static_cast<uint32_t>(size));
  }
  return sizes;
}

std::vector<std::string> costs_of(const Context& context, const Family& family, uint32_t size) {
  const uint32_t today = family.rows.shape.value().block_size;
  std::vector<std::string> costs;
  if (!context.census.covers_every_hour) {
    costs.push_back(
        size < today
            ? fmt::format("A scan of this family at an hour that the trace lacks will make up to "
                          "{:.0f} times as many reads, for the same bytes.",
                          std::ceil(ratio(today, size)))
            : fmt::format("A get of this family at an hour that the trace lacks will read up to "
                          "{:.0f} times as many bytes.",
                          std::ceil(ratio(size, today))));
  }
  const auto is_compressed = [](const trials::Blocks& blocks) {
    return blocks.disk_size < blocks.size;
  };
  if (size < today && std::ranges::any_of(family.blocks, is_compressed))
    costs.emplace_back(
        "Smaller blocks compress less well, so the files grow. No trace shows by how much, and "
        "these figures take the data to compress as it does today.");
  return costs;
}

Candidate candidate_for(const Context& context, const Family& family, uint32_t size) {
  const std::string target = context.census.target_of(family.name);
  ServerConfig config = context.config;
  config.set_block_size(family.name, size);
  Candidate candidate{.title = fmt::format("Set the BLOCKSIZE of {} to {} KiB", target, size / kib),
                      .config = config,
                      .costs = costs_of(context, family, size),
                      .topic = "the BLOCKSIZE of " + target,
                      .makes_room = true};
  candidate.complete = [&census = context.census](const ServerConfig& bare) {
    return with_keys(bare, slots_for_new_blocks(bare, census));
  };
  for (const trials::Census* server : servers_of(context.census)) {
    const Family* const own = server->find(family.name);
    if (own == nullptr || !own->has_rows) continue;
    if (const auto why = why_not_recut(own->rows, size, server->has_ranges, server->sample_rate))
      candidate.config = Expected<ServerConfig>::refused(*why);
  }
  return candidate;
}

}  // namespace

struct BlockSize {
  static Candidates propose(const Context& context) {
    Candidates candidates;
    const auto refuse = [&](const std::string& title, const std::string& why) {
      candidates.push_back({title, Kind::fix, Expected<ServerConfig>::refused(why)});
    };
    const std::vector<const Family*> families = families_that_miss_most(context);
    for (const Family* family : families) {
      const Store& rows = family->rows;
      if (!rows.shape) {
        refuse("Change the BLOCKSIZE of " + context.census.target_of(family->name),
               why_not_recut(rows, 0, context.census.has_ranges, 1).value());
        continue;
      }
      const std::vector<uint32_t> sizes = sizes_to_try(rows, *rows.shape);
      for (const uint32_t size : sizes) candidates.push_back(candidate_for(context, *family, size));
      if (sizes.empty()) {
        refuse("Change the BLOCKSIZE of " + context.census.target_of(family->name),
               fmt::format("only sizes that hold two rows and {} KiB are tried, and larger ones "
                           "only for scans; `bcsim run --set` tries any",
                           threshold::least_advised_block_size / kib));
      }
    }
    if (!families.empty()) {
      refuse("Change a family's compression, encoding or bloom type",
             "that cannot be predicted without the data, which no trace holds");
    }
    return candidates;
  }
};

template Candidates propose<BlockSize>(const Context&);

}  // namespace bcsim::levers
