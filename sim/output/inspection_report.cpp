#include "sim/output/inspection_report.hpp"

#include <fmt/core.h>

#include "common/text.hpp"
#include "sim/output/json_fields.hpp"
#include "sim/output/run_labels.hpp"
#include "sim/output/text_table.hpp"

namespace bcsim {
namespace {

std::optional<double> slot_waste(const Portion& portion) {
  if (!portion.slot_size) return std::nullopt;
  return 1 - ratio(portion.bytes, portion.blocks * *portion.slot_size);
}

Json portions_json(const std::vector<Portion>& portions, bool with_slots = false) {
  Json list = Json::array();
  for (const Portion& portion : portions) {
    list.push_back(fields({{"name", portion.name},
                           {"reads", portion.reads},
                           {"blocks", portion.blocks},
                           {"bytes", portion.bytes}}));
    if (with_slots) {
      list.back().update(fields({{"slot_size", or_null(portion.slot_size)},
                                 {"slot_waste", or_null(slot_waste(portion))}}));
    }
  }
  return list;
}

std::string portions_text(const std::string& title, const std::string& label,
                          const std::vector<Portion>& portions, const TraceSummary& trace) {
  constexpr size_t most_rows = 20;
  TextTable table({label, "reads", "blocks", "bytes", "of footprint", "slot wasted"});
  for (const Portion& portion : std::span(portions).first(std::min(most_rows, portions.size()))) {
    const std::string name = portion.slot_size ? format_bytes(*portion.slot_size) : portion.name;
    const std::optional<double> waste = slot_waste(portion);
    table.add({name.empty() ? "(none)" : printable(name, 40),
               format_percent(ratio(portion.reads, trace.reads)), format_count(portion.blocks),
               format_bytes(static_cast<double>(portion.bytes)),
               format_percent(ratio(portion.bytes, trace.footprint_bytes)),
               waste ? format_percent(*waste) : ""});
  }
  if (table.empty()) return "";
  return fmt::format("\n{}\n{}{}", title, table.text(),
                     portions.size() > most_rows
                         ? fmt::format("  and {} more; --json has all\n",
                                       format_count(portions.size() - most_rows))
                         : "");
}

std::string other_rows_text(const Inspection& found) {
  std::vector<std::string> counts;
  for (size_t op = 1; op < found.rows_by_op.size(); ++op) {
    if (found.rows_by_op[op] > 0)
      counts.push_back(fmt::format("{} {}", format_count(found.rows_by_op[op]), op_names[op]));
  }
  return counts.empty() ? "" : wrapped("Other rows: " + join(counts, ", "), 2);
}

std::string reuse_text(const Inspection& found) {
  const auto line = [](std::string_view name, const std::string& figure, const std::string& gloss) {
    return fmt::format("  {:<18}{:>8}  {}\n", name, figure, gloss);
  };
  const auto of_reads = [&](uint64_t reads) {
    return format_percent(ratio(reads, found.trace.reads));
  };
  const Skew& skew = found.skew;
  return "\nReuse\n" +
         line("Best hit ratio", format_percent(found.best_hit_ratio),
              "that any cache of any size could reach") +
         line("Cold misses", of_reads(found.cold_misses),
              fmt::format("of reads ({}) are a block's first use",
                          format_count(found.cold_misses))) +
         line("One-time blocks", format_percent(ratio(found.one_time_blocks, found.blocks_read)),
              fmt::format("of the blocks read ({}) are read only once",
                          format_count(found.one_time_blocks))) +
         line("Scans", of_reads(found.scan_reads),
              "of reads go through neighbouring blocks in order") +
         line("Non-caching", of_reads(found.non_caching_reads),
              "of reads insert nothing on a miss") +
         line("Hottest 1%", format_percent(skew.top_1_percent), "of reads go to these blocks") +
         line("Hottest 10%", format_percent(skew.top_10_percent), "of reads go to these blocks") +
         (skew.zipf_exponent ? line("Zipf exponent", fmt::format("{:.2f}", *skew.zipf_exponent),
                                    "fitted to the hot blocks; 0 is uniform")
                             : "");
}

std::string outlook_text(const Inspection& found) {
  TextTable table({"size", "best hit ratio", "reads to fill", "of all reads"});
  for (const SizeOutlook& size : found.sizes) {
    table.add(
        {format_bytes(static_cast<double>(size.capacity)), format_percent(size.best_hit_ratio),
         size.reads_to_fill ? format_count(*size.reads_to_fill) : "never",
         size.reads_to_fill ? format_percent(ratio(*size.reads_to_fill, found.trace.reads)) : ""});
  }
  return table.empty() ? "" : "\nAt the sizes asked for\n" + table.text();
}

}  // namespace

Json inspection_json(const Inspection& found) {
  Json ops = Json::object();
  for (size_t op = 0; op < found.rows_by_op.size(); ++op)
    ops[std::string(op_names[op])] = found.rows_by_op[op];
  Json sizes = Json::array();
  for (const SizeOutlook& size : found.sizes) {
    sizes.push_back(fields({{"capacity_bytes", size.capacity},
                            {"best_hit_ratio", size.best_hit_ratio},
                            {"reads_to_fill", or_null(size.reads_to_fill)}}));
  }
  return fields({{"schema", result_schema},
                 {"trace", json_of(found.trace)},
                 {"warnings", found.warnings},
                 {"ops", std::move(ops)},
                 {"best_hit_ratio", found.best_hit_ratio},
                 {"cold_misses", found.cold_misses},
                 {"one_time_blocks", found.one_time_blocks},
                 {"non_caching_reads", found.non_caching_reads},
                 {"scan_share", ratio(found.scan_reads, found.trace.reads)},
                 {"skew", fields({{"top_1_percent", found.skew.top_1_percent},
                                  {"top_10_percent", found.skew.top_10_percent},
                                  {"zipf_exponent", or_null(found.skew.zipf_exponent)}})},
                 {"size_classes", portions_json(found.size_classes, true)},
                 {"types", portions_json(found.types)},
                 {"tenants", portions_json(found.tenants)},
                 {"sizes", std::move(sizes)}});
}

std::string inspection_text(const Inspection& found) {
  return describe_trace(found.trace) + other_rows_text(found) + reuse_text(found) +
         portions_text("Block sizes, by BucketCache's default slots (it cannot hold larger blocks)",
                       "slot", found.size_classes, found.trace) +
         portions_text("Block types", "type", found.types, found.trace) +
         portions_text("Tenants", "tenant", found.tenants, found.trace) + outlook_text(found);
}

}  // namespace bcsim
