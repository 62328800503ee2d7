#include "sim/trials/wire.hpp"

#include <charconv>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

template <class Value>
struct nlohmann::adl_serializer<std::optional<Value>> {
  static void to_json(json& out, const std::optional<Value>& value) {
    out = value ? json(*value) : json();
  }
  static void from_json(const json& in, std::optional<Value>& value) {
    value = in.is_null() ? std::nullopt : std::optional(in.get<Value>());
  }
};

namespace bcsim {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Range, low, high)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(WarmParts, shared, sampling_variance, drift_down, unseen_room)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Stretch, reads, misses, prefetch_reads, observed_time)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Timeline, step, stretches)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Gaps::Gap, from, to)

void to_json(nlohmann::json& out, const Gaps& gaps) { out = gaps.all(); }
void from_json(const nlohmann::json& in, Gaps& gaps) {
  gaps = Gaps(in.get<std::vector<Gaps::Gap>>());
}

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Release, major, minor, patch)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Conditions, timed, sample_rate, imitates_buckets)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(WhatIfNeeds, scans, files, ranges, prefetched)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Listing, blocks, bytes)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ServerSetup, release, heap, xmx, direct_memory, properties,
                                   families, measured, name)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(MemStoreUse, peak, growth, forced_flushes)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(TraceSummary, paths, format, rows, reads, blocks,
                                   footprint_bytes, has_time, start, duration, time_steps_back,
                                   fingerprint, sample_rate, skipped_rows, dropped_rows, tenants,
                                   assumptions, warnings, families, known_blocks, known_bytes,
                                   listing, setup, gaps, has_totals, counted_reads, memstore)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(FamilyName, table, family)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(BlockShape, block_size, encoded_share, overshoots, equal_cells,
                                   has_lone_cells, pads_lone_cells, awaits_compaction, typical_seek,
                                   early_seeks, index_entry)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Store, tenant, family_id, table, family, attributes, reads,
                                   in_memory_reads, data_reads, caching_data_reads, scan_reads,
                                   first_reads, stepped_first_reads, flushed_blocks,
                                   compacted_blocks, opens, closes, pinned, shape, why_no_shape)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ServerSwitches, switches, compaction_threshold, prefetch_delay)

void to_json(nlohmann::json& out, const Run& run) {
  out = nlohmann::json::array({run.about().name, run.capacity, run.l1_capacity, run.release,
                               run.overrides, run.conditions});
}

void from_json(const nlohmann::json& in, Run& run) {
  run =
      *resolve({&find_policy(in.at(0).get<std::string>()), in.at(1), in.at(2), in.at(3), in.at(4)},
               in.at(5));
}

namespace trials {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Blocks, size, disk_size, count, weight)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Family, name, rows, has_rows, is_unlisted, keeps_data_in_l1,
                                   block_size, blocks, unasked_blocks, unasked_bytes,
                                   blocks_cached_on_flush, file_bytes)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Census, families, recorded, sample_rate, replayed_reads, blocks,
                                   known_blocks, footprint_bytes, index_and_bloom_bytes,
                                   covers_every_hour, has_set_up, has_ranges, memstore,
                                   observed_time)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Survey, trace, census, typical_block_size)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Trial, part, sample, growth, restart, is_final,
                                   has_displacements)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Job, runs, trial, opening, own_run, stretch)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Request, needs, job)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Counts, reads, hits, storage_reads, storage_bytes, cached_bytes)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Losses, evicted, too_big, failed_inserts, dropped)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Outcome, reads, hits, storage_reads, storage_bytes, cached_bytes,
                                   tables, misses, cold_misses, caching_reads, uncached_misses,
                                   prefetch_reads, losses, warm_hit_ratio, warm_misses, warm_parts,
                                   observed_reads, observed_hits, duration, bucket_blocks,
                                   reads_to_settle, read_weight, sample_flaw, is_exact, cache,
                                   warmup_reads, hbase_hits, timeline, has_exact_reads, warnings,
                                   warnings_if_today, storage_time)

namespace {

// CBOR keeps every number exact, and takes a name that is not UTF-8.
std::string encoded(const nlohmann::json& message) {
  return fmt::format("{:02x}", fmt::join(nlohmann::json::to_cbor(message), ""));
}

template <class Read>
auto decoded(const std::string& line, Read&& read) {
  std::vector<uint8_t> bytes(line.size() / 2);
  for (size_t i = 0; i < bytes.size(); ++i)
    std::from_chars(&line[2 * i], &line[2 * i] + 2, bytes[i], 16);
  try {
    return read(nlohmann::json::from_cbor(bytes));
  } catch (const nlohmann::json::exception&) {
    fail("a message between bcsim and its worker cannot be read; install the same build on all");
  }
}

}  // namespace

std::string line_of(const Request& request) { return encoded(request); }
std::string line_of(const Survey& survey) { return encoded(survey); }

std::string line_of(const Outcomes& outcomes) {
  nlohmann::json message = nlohmann::json::array();
  for (const Expected<Outcome>& outcome : outcomes)
    message.push_back(outcome ? nlohmann::json(*outcome) : nlohmann::json(outcome.refusal()));
  return encoded(message);
}

Request request_in(const std::string& line) {
  return decoded(line, [](const nlohmann::json& message) { return message.get<Request>(); });
}

Survey survey_in(const std::string& line) {
  return decoded(line, [](const nlohmann::json& message) { return message.get<Survey>(); });
}

Outcomes outcomes_in(const std::string& line) {
  return decoded(line, [](const nlohmann::json& message) {
    Outcomes outcomes;
    for (const nlohmann::json& one : message)
      outcomes.push_back(one.is_string() ? Expected<Outcome>::refused(one) : one.get<Outcome>());
    return outcomes;
  });
}

}  // namespace trials
}  // namespace bcsim
