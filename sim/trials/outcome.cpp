#include "sim/trials/outcome.hpp"

#include <algorithm>
#include <cmath>

#include "sim/server/memory_account.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::trials {

Counts& Counts::operator+=(const Counts& other) {
  reads += other.reads;
  hits += other.hits;
  storage_reads += other.storage_reads;
  storage_bytes += other.storage_bytes;
  cached_bytes += other.cached_bytes;
  return *this;
}

Outcome Outcome::of(const RunResult& result) {
  const auto whole = [&](auto amount) { return ratio(amount, result.sample_rate); };
  const ReadFigures& counted = result.reads;
  const Storage& storage = result.storage.value();
  const BlockCounts& blocks = result.cache.blocks;
  Outcome outcome{
      {whole(counted.reads), whole(counted.hits), storage.all.reads, storage.all.bytes}};
  for (const Group& group : result.cache.fairness.tenant.groups) {
    outcome.tables[group.name] = {.reads = whole(group.reads),
                                  .hits = whole(group.hits),
                                  .cached_bytes = whole(group.resident_bytes)};
    outcome.cached_bytes += whole(group.resident_bytes);
  }
  for (const auto& [name, table] : storage.tables) {
    outcome.tables[name].storage_reads = table.reads;
    outcome.tables[name].storage_bytes = table.bytes;
  }
  outcome.misses = whole(counted.misses());
  outcome.cold_misses = whole(counted.cold_misses);
  outcome.caching_reads = whole(counted.caching_reads);
  outcome.uncached_misses =
      std::clamp(outcome.reads - outcome.hits - whole(counted.caching_reads - counted.caching_hits),
                 0.0, outcome.misses);
  outcome.prefetch_reads = storage.all.prefetch_reads;
  outcome.losses = {whole(blocks.evicted), whole(blocks.refused_as(Refusal::too_big)),
                    whole(result.cache.failed_inserts), whole(blocks.removed + blocks.lost)};
  outcome.warm_hit_ratio = {counted.hit_ratio(), counted.hit_ratio()};
  outcome.warm_misses = {outcome.misses, outcome.misses};
  if (const std::optional<Warm>& warm = result.warm) {
    outcome.warm_hit_ratio = warm->hit_ratio;
    outcome.warm_misses = {whole(warm->misses.low), whole(warm->misses.high)};
    const WarmParts& parts = warm->parts;
    outcome.warm_parts = {{whole(parts.shared.low), whole(parts.shared.high)},
                          whole(whole(parts.sampling_variance)),
                          whole(parts.drift_down),
                          whole(parts.unseen_room)};
    outcome.reads_to_settle = warm->reads_to_settle;
    outcome.sample_flaw = warm->sample_flaw;
  }
  if (result.observed) {
    outcome.observed_reads = whole(result.observed->reads);
    outcome.observed_hits = whole(result.observed->hits);
  }
  outcome.warmup_reads = result.warmup_reads;
  outcome.hbase_hits = counted.hbase_hit_ratio * outcome.reads;
  outcome.duration = result.duration;
  outcome.timeline = result.timeline;
  outcome.bucket_blocks = blocks_when_full(result);
  outcome.read_weight = whole(1);
  outcome.has_exact_reads = result.has_exact_reads;
  outcome.is_exact = result.method == Method::replay;
  return outcome;
}

Outcome Outcome::sum_of(const std::vector<std::shared_ptr<const Outcome>>& servers) {
  Outcome sum;
  for (const auto& server : servers) sum += *server;
  sum.cache = servers.front()->cache;
  sum.servers = servers;
  return sum;
}

// Five is no factor of an hour's stretches, or a day's, so a regular job falls into both parts.
Outcome Outcome::searched_stretches() const {
  static_assert(threshold::searched_share == 3.0 / 5);
  Stretch searched;
  for (const auto& [number, stretch] : timeline.stretches) {
    if ((number % 5 + 5) % 5 % 2 == 0) searched += stretch;
  }
  // The clock is not followed by table, so each has its share of the whole.
  const double of_reads = ratio(searched.reads, reads);
  const double of_misses = ratio(searched.misses, misses);
  const auto part_of = [&](Counts counts) {
    counts.hits = counts.reads * of_reads - (counts.reads - counts.hits) * of_misses;
    counts.reads *= of_reads;
    counts.storage_reads *= ratio(searched.storage_reads(), storage_reads);
    counts.storage_bytes *= ratio(searched.storage_reads(), storage_reads);
    return counts;
  };
  Outcome part = *this;
  static_cast<Counts&>(part) = part_of(*this);
  for (auto& [name, table] : part.tables) table = part_of(table);
  for (double* count : {&part.misses, &part.cold_misses, &part.uncached_misses})
    *count *= of_misses;
  part.caching_reads *= of_reads;
  part.prefetch_reads = searched.prefetch_reads;
  part.warm_hit_ratio = {part.hit_ratio(), part.hit_ratio()};
  part.warm_misses = {part.misses, part.misses};
  part.warm_parts = {};
  part.duration = searched.observed_time;
  part.timeline = {};
  part.result.reset();
  return part;
}

std::optional<double> Outcome::per_second(double amount) const {
  if (duration == 0) return std::nullopt;
  return amount / static_cast<double>(duration) * second;
}

Outcome& Outcome::operator+=(const Outcome& other) {
  for (const auto end : {&Range::low, &Range::high}) {
    warm_hit_ratio.*end = ratio(
        warm_hit_ratio.*end * reads + other.warm_hit_ratio.*end * other.reads, reads + other.reads);
    warm_misses.*end += other.warm_misses.*end;
    warm_parts.shared.*end += other.warm_parts.shared.*end;
  }
  for (const auto part :
       {&WarmParts::sampling_variance, &WarmParts::drift_down, &WarmParts::unseen_room})
    warm_parts.*part += other.warm_parts.*part;
  // The captures may differ in length. This one makes the sum's storage reads a second theirs.
  const double rate = ratio(storage_reads, duration) + ratio(other.storage_reads, other.duration);
  duration = rate > 0 ? std::llround((storage_reads + other.storage_reads) / rate)
                      : std::max(duration, other.duration);
  const bool is_timed = other.storage_time && (storage_time || reads == 0);
  storage_time =
      is_timed ? std::optional(storage_time.value_or(0) + *other.storage_time) : std::nullopt;
  Counts::operator+=(other);
  timeline += other.timeline;
  for (const auto& [name, table] : other.tables) tables[name] += table;
  for (const auto count : {&Outcome::misses, &Outcome::cold_misses, &Outcome::caching_reads,
                           &Outcome::uncached_misses, &Outcome::prefetch_reads,
                           &Outcome::observed_reads, &Outcome::observed_hits, &Outcome::hbase_hits})
    this->*count += other.*count;
  for (const auto count :
       {&Losses::evicted, &Losses::too_big, &Losses::failed_inserts, &Losses::dropped})
    losses.*count += other.losses.*count;
  bucket_blocks = std::max(bucket_blocks, other.bucket_blocks);
  reads_to_settle = std::max(reads_to_settle, other.reads_to_settle);
  read_weight = std::max(read_weight, other.read_weight);
  if (sample_flaw.empty()) sample_flaw = other.sample_flaw;
  is_exact &= other.is_exact;
  has_exact_reads |= other.has_exact_reads;
  servers.insert(servers.end(), other.servers.begin(), other.servers.end());
  return *this;
}

std::vector<const Outcome*> servers_of(const Outcome& outcome) {
  if (outcome.servers.empty()) return {&outcome};
  std::vector<const Outcome*> all;
  all.reserve(outcome.servers.size());
  for (const auto& server : outcome.servers) all.push_back(server.get());
  return all;
}

}  // namespace bcsim::trials
