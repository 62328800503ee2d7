#include "sim/output/counter_report.hpp"

#include <cmath>

#include "sim/output/json.hpp"
#include "sim/output/json_fields.hpp"
#include "sim/output/text_table.hpp"

namespace bcsim {
namespace {

// BucketCache evicts down to 85%, and LruBlockCache to 95%.
constexpr double full_share = 0.8;
// A busy server loses an insert now and then, which costs one more read.
constexpr double few_failed_inserts = 0.01;

uint64_t whole_count(double count) {
  return static_cast<uint64_t>(std::min(std::round(count), 0x1p63));
}
std::string counted(double count) { return format_count(whole_count(count)); }
std::string seconds_text(double seconds) { return format_duration(seconds * second); }

std::string capture_command(const CounterSummary& summary) {
  const Nanos time = summary.capture_duration;
  return fmt::format("java -jar bcsim-agent.jar --duration {}{} -o /var/tmp/capture",
                     time < hour ? time / minute : time / hour, time < hour ? "min" : "h");
}

// A log that went through grep may have lost BucketCache's lines.
bool may_lack_a_tier(const CounterSummary& summary) {
  return summary.source == Statistics::log && !summary.has_l2;
}

std::string heading(const CounterSummary& summary) {
  const bool is_log = summary.source == Statistics::log;
  const std::string time = summary.seconds ? seconds_text(*summary.seconds) : "";
  const std::string period =
      summary.is_since_start
          ? "since the server started" + (time.empty() ? "" : ", " + time + " ago")
      : time.empty() ? std::string("between the first and the last ") + (is_log ? "line" : "dump")
                     : "over " + time;
  return fmt::format("{} reads of {} {}", counted(summary.reads),
                     is_log && !summary.has_l1  ? "BucketCache"
                     : may_lack_a_tier(summary) ? "LruBlockCache"
                                                : "the block cache",
                     period);
}

std::string hit_ratios(const CounterSummary& summary) {
  std::string text =
      "The hit ratio is " + format_percent(ratio(summary.hits, summary.reads)) + " for all reads";
  if (summary.caching_hit_ratio) {
    text += fmt::format(", and {} for reads that cache their block{}",
                        format_percent(*summary.caching_hit_ratio),
                        summary.caching_ratio_is_since_start ? " (since the server started)" : "");
  }
  return text + ".";
}

std::string double_count(const CounterSummary& summary) {
  if (summary.double_count == DoubleCount::none) return "";
  if (summary.double_count == DoubleCount::unknown) {
    return "With a BucketCache, many releases count a miss twice, and the true ratios are then "
           "higher. These figures do not show whether this server does.";
  }
  return fmt::format("HBase itself shows {}, because with two tiers this release counts {}.",
                     format_percent(summary.counted_hit_ratio),
                     summary.double_count == DoubleCount::caching_misses
                         ? "each miss of a caching read twice"
                         : "a miss on the heap before every lookup in BucketCache");
}

std::string uncached_misses(const CounterSummary& summary) {
  if (summary.hits == summary.reads) return "No read missed.";
  if (!summary.uncached_share)
    return "These figures do not show which misses are of reads that do not cache.";
  if (*summary.uncached_share == 0) return "Every miss is of a read that caches its block.";
  return fmt::format(
      "{}{} of the misses are of reads that do not cache, such as a compaction's. No size of cache "
      "saves those, unless other reads bring the same blocks in.",
      summary.uncached_share_is_a_floor ? "At least " : "",
      format_percent(*summary.uncached_share));
}

std::string room(const CounterSummary& summary) {
  if (!summary.used_bytes || !summary.capacity_bytes)
    return "These figures do not show how full the cache is.";
  const double share = ratio(*summary.used_bytes, *summary.capacity_bytes);
  const std::string text =
      fmt::format("{} holds {} of {}", summary.has_l2 ? "BucketCache" : "The cache",
                  format_bytes(*summary.used_bytes), format_bytes(*summary.capacity_bytes));
  if (!summary.evicted_blocks) return text + ".";
  if (*summary.evicted_blocks == 0) {
    if (share >= full_share) return text + ", so it is full, but it evicted nothing in this time.";
    return fmt::format(
        "{} and evicted nothing. So {}more memory would not have helped in this time.", text,
        may_lack_a_tier(summary) ? "if the server has no BucketCache, " : "");
  }
  const std::string evicted = counted(*summary.evicted_blocks) + " blocks";
  if (share < full_share) {
    return fmt::format(
        "{}, and yet it evicted {}. {}", text, evicted,
        summary.has_l2 ? "BucketCache keeps each block in a slot of a fixed size, and evicts when "
                         "the slots of one size run out. Other slot sizes may then help. Up to "
                         "2.4, the count also has the blocks of files that compactions replaced."
                       : "A compaction frees room again, as it drops the blocks of its old files.");
  }
  return fmt::format("{}, so it is full. It evicted {}{}.", text, evicted,
                     summary.seconds_to_fill ? ", and takes in its own size about every " +
                                                   seconds_text(*summary.seconds_to_fill)
                                             : "");
}

std::string failed_inserts(const CounterSummary& summary) {
  if (!summary.failed_inserts) return "";
  if (*summary.failed_inserts == 0) return "No insert failed.";
  const std::string text = counted(*summary.failed_inserts) + " inserts failed";
  if (summary.failed_share.value_or(1) < few_failed_inserts) return text + ", which is few.";
  return text +
         ". Blocks came faster than the cache could store them or make room, so their next reads "
         "missed. Prefetch, cache-on-write, a busy CPU or a slow cache disk can each cause that.";
}

std::string oversized_blocks(const CounterSummary& summary) {
  if (summary.oversized_blocks.value_or(0) == 0) return "";
  return fmt::format(
      "The last line counts {} blocks that were larger than BucketCache's largest "
      "slot. Such blocks are never cached.",
      counted(summary.oversized_blocks.value()));
}

std::string missing_tier(const CounterSummary& summary) {
  if (!may_lack_a_tier(summary)) return "";
  return "No line is BucketCache's. If the server has one, these figures say nothing of its data "
         "blocks, so inspect the whole log.";
}

}  // namespace

Json counter_json(const CounterSummary& summary) {
  const auto count = [](const std::optional<double>& value) {
    return value ? Json(whole_count(*value)) : Json();
  };
  Json totals =
      fields({{"source", summary.source == Statistics::log ? "log" : "jmx"},
              {"since_start", summary.is_since_start},
              {"seconds", or_null(summary.seconds)},
              {"reads", count(summary.reads)},
              {"hits", count(summary.hits)},
              {"hit_ratio", ratio(summary.hits, summary.reads)},
              {"hbase_hit_ratio", summary.counted_hit_ratio},
              {"double_count", double_count_names[static_cast<size_t>(summary.double_count)]},
              {"caching_hit_ratio", or_null(summary.caching_hit_ratio)},
              {"uncached_share_of_misses", or_null(summary.uncached_share)},
              {"uncached_share_is_a_floor", summary.uncached_share_is_a_floor},
              {"used_bytes", count(summary.used_bytes)},
              {"capacity_bytes", count(summary.capacity_bytes)},
              {"evicted_blocks", count(summary.evicted_blocks)},
              {"seconds_to_fill", or_null(summary.seconds_to_fill)},
              {"failed_inserts", count(summary.failed_inserts)},
              {"oversized_blocks", count(summary.oversized_blocks)}});
  return fields({{"schema", result_schema},
                 {"totals", std::move(totals)},
                 {"capture_command", capture_command(summary)},
                 {"warnings", summary.warnings}});
}

std::string counter_text(const CounterSummary& summary) {
  std::string text = heading(summary) + "\n";
  for (const std::string& sentences :
       {missing_tier(summary), hit_ratios(summary), double_count(summary), uncached_misses(summary),
        room(summary), failed_inserts(summary), oversized_blocks(summary)}) {
    if (!sentences.empty()) text += wrapped(sentences, 2);
  }
  if (summary.is_since_start && summary.source == Statistics::jmx_dump)
    text +=
        wrapped("For the load of the moment, take a second dump, and inspect both together.", 2);
  text +=
      "\n" + wrapped(
                 "Totals cannot tell which tables miss, or what another size or setting would "
                 "save. A capture can. Run this on the RegionServer while it is busy, as HBase's "
                 "user. It needs no restart.",
                 0);
  text += fmt::format("  {}\n  bcsim advise /var/tmp/capture\n", capture_command(summary));
  if (summary.capture_duration == day) return text;
  return text + wrapped(
                    "That is long enough to fill this cache several times. A capture of 24h also "
                    "shows the nightly jobs, and the tables that are busy at other hours.",
                    0);
}

}  // namespace bcsim
