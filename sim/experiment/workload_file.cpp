#include "sim/experiment/workload_file.hpp"

#include <set>

#include <nlohmann/json.hpp>

#include "common/text.hpp"
#include "sim/json/json_file.hpp"
#include "sim/json/json_members.hpp"
#include "sim/metrics/result.hpp"
#include "traces/synthetic/zipf.hpp"

namespace bcsim {
namespace {

constexpr double most_workload_blocks = 1e8;
constexpr size_t most_workload_tables = 1000;

Nanos parse_time_of_day(std::string_view text) {
  const Nanos time = parse_duration(text);
  if (time > day) fail("'{}' is no time of day; give one from 0h to 24h", text);
  return time;
}

Workload::Table read_workload_table(const Json& json) {
  Workload::Table table;
  JsonMembers members(json);
  members.read("name", table.name, [](std::string_view text) { return std::string(trim(text)); });
  members.read("rows", table.rows, within(parse_count, 1, 1e12));
  members.read("row_size", table.row_size, within(parse_bytes, 1, gib));
  members.read("block_size", table.block_size, within(parse_bytes, kib, 16 * mib));
  members.read("regions", table.regions,
               within(parse_count, 1, std::min(static_cast<double>(table.rows), 1e4)));
  members.read("bloom", table.bloom, parse_flag);
  members.read("in_memory", table.in_memory, parse_flag);
  members.read("gets", table.gets, within(parse_number, 0, 1e12));
  members.read("scans", table.scans, within(parse_number, 0, 1e12));
  members.read("puts", table.puts, within(parse_number, 0, 1e12));
  members.read("skew", table.skew, within(parse_number, 0, steepest_skew));
  members.read("put_skew", table.put_skew, within(parse_number, 0, steepest_skew));
  members.read("hot_run", table.hot_run, within(parse_count, 1, 1e12));
  members.read("recent_gets", table.recent_gets, within(parse_number, 0, 1));
  members.read("recent_puts", table.recent_puts, within(parse_count, 1, 1e9));
  members.read("scan_rows", table.scan_rows, within(parse_count, 1, 1e12));
  members.read("scan_caching", table.scan_caching, parse_flag);
  members.read("scans_from", table.scans_from, parse_time_of_day);
  members.read("scans_until", table.scans_until, parse_time_of_day);
  members.refuse_unknown_keys();
  if (table.name.empty()) fail("needs a name");
  return table;
}

std::vector<Workload::Table> read_workload_tables(const Json* json) {
  if (json == nullptr || !json->is_array() || json->size() > most_workload_tables)
    fail("needs \"tables\": a list of at most {} objects", most_workload_tables);
  std::vector<Workload::Table> tables;
  std::set<std::string> names;
  double weights = 0;
  double blocks = 0;
  for (const Json& item : *json) {
    const Workload::Table& table = tables.emplace_back(at_place(
        fmt::format("table {}", tables.size() + 1), [&] { return read_workload_table(item); }));
    if (!names.insert(table.name).second) fail("two tables are named '{}'", table.name);
    weights += table.gets + table.scans + table.puts;
    blocks +=
        static_cast<double>(table.rows) * std::min(1.0, ratio(table.row_size, table.block_size));
  }
  if (weights == 0) fail("no table has any gets, scans or puts; give those as weights");
  if (blocks > most_workload_blocks) {
    fail("the tables have {:.0f} blocks, and the limit is {:.0f}; scale rows and caches down",
         blocks, most_workload_blocks);
  }
  return tables;
}

Workload workload_of(const Json& json) {
  Workload workload;
  JsonMembers members(json);
  members.read("seed", workload.seed, parse_count);
  members.read("operations", workload.operations, within(parse_count, 1, 1e12));
  // The slowest rate keeps the last operation within about thirty years.
  members.read("rate", workload.rate,
               within(parse_number, static_cast<double>(workload.operations) / 1e9, 1e9));
  members.read("memstore_size", workload.memstore_size, within(parse_bytes, kib, 1e15));
  members.read("flush_size", workload.flush_size, within(parse_bytes, kib, 1e15));
  members.read("compaction_threshold", workload.compaction_threshold, within(parse_count, 2, 1e9));
  members.read("cache_on_write", workload.cache_on_write, parse_flag);
  members.read("cache_compacted_on_write", workload.cache_compacted_on_write, parse_flag);
  members.read("prefetch", workload.prefetch, parse_flag);
  const Json* const tables = members.find("tables");
  members.refuse_unknown_keys();
  workload.tables = read_workload_tables(tables);
  return workload;
}

}  // namespace

bool is_inline_workload(const std::string& given) { return given.starts_with('{'); }

std::string workload_label(const std::string& given) {
  return is_inline_workload(given) ? "workload" : given;
}

Workload read_workload(const std::string& given) {
  const std::string label = workload_label(given);
  const Json json = is_inline_workload(given) ? parse_json(given, label, workload_schema)
                                              : read_json_file(given, workload_schema);
  return at_place(label, [&] { return workload_of(json); });
}

}  // namespace bcsim
