#include "sim/search/saving.hpp"

#include <algorithm>
#include <cmath>

#include "sim/thresholds.hpp"

namespace bcsim::search {
namespace {

using trials::Outcome;

// A server that a change does not reach has the very same outcome, and adds no doubt.
Range range_between(const Outcome& before, const Outcome& after) {
  if (before.servers.empty()) return &before == &after ? Range() : saving_range(before, after);
  std::vector<std::shared_ptr<const Outcome>> were;
  std::vector<std::shared_ptr<const Outcome>> are;
  for (size_t i = 0; i < before.servers.size(); ++i) {
    if (before.servers[i] == after.servers[i]) continue;
    were.push_back(before.servers[i]);
    are.push_back(after.servers[i]);
  }
  if (were.empty()) return {};
  const Outcome reached = Outcome::sum_of(were);
  const Range range = saving_range(reached, Outcome::sum_of(are));
  const double share = std::max(reached.storage_reads, 1.0) / std::max(before.storage_reads, 1.0);
  return {share * range.low, share * range.high};
}

}  // namespace

Saving Saving::between(const Outcome& before, const Outcome& after, double unsure_reads) {
  const double saved = before.storage_reads - after.storage_reads - unsure_reads;
  const double share =
      trials::share_saved(before.storage_reads, after.storage_reads + unsure_reads);
  const Range range = range_between(before, after);
  Saving saving{share,
                {std::min(range.low, share), std::max(range.high, share)},
                ratio(saved, before.avoidable_reads()),
                ratio(before.storage_bytes - after.storage_bytes, before.storage_bytes)};
  // The reads that the low end adds are as large as the others.
  const double read_size = after.storage_reads > 0
                               ? after.storage_bytes / after.storage_reads
                               : ratio(before.storage_bytes, before.storage_reads);
  saving.least_bytes = trials::share_saved(
      before.storage_bytes, (1 - saving.range.low) * before.storage_reads * read_size);
  if (before.storage_time > 0 && after.storage_time && unsure_reads == 0)
    saving.time = 1 - *after.storage_time / *before.storage_time;
  return saving;
}

double merit_of(const Saving& saving) {
  return saving.reads + threshold::weight_of_bytes * saving.bytes;
}

bool is_a_loss(double before, double after, double read_weight) {
  return after > threshold::loser_factor * before + threshold::loser_reads * read_weight;
}

gate::Objection saves_too_little(double saved, const Outcome& before, double bar) {
  if (saved <= 0) return saved < 0 ? "it adds storage reads" : "it saves no storage reads";
  if (saved < bar * before.avoidable_reads()) {
    return fmt::format(
        "it saves {:.1f}% of the storage reads that a cache could save, and {:.0f}% is needed",
        std::floor(1000 * ratio(saved, before.avoidable_reads())) / 10, 100 * bar);
  }
  if (saved < std::max(threshold::least_share_of_reads * before.caching_reads,
                       threshold::least_reads_saved * before.read_weight))
    return fmt::format("it saves only {} storage reads", format_count(std::llround(saved)));
  return std::nullopt;
}

bool saves_many_bytes(const Saving& saving, const Outcome& before) {
  return saving.least_bytes >= threshold::least_saving_of_bytes &&
         saving.range.low > -threshold::least_saving &&
         !saves_too_little(saving.least_bytes * before.avoidable_reads(), before, 0);
}

// The bytes that are read may rise by no larger a share than the reads fall.
gate::Objection reads_too_many_bytes(double saved, const Outcome& before, const Outcome& after) {
  const double rise = ratio(after.storage_bytes - before.storage_bytes, before.storage_bytes);
  if (saved <= 0 || rise <= ratio(saved, before.storage_reads)) return std::nullopt;
  return fmt::format("it would read {:.0f}% more bytes from storage", 100 * rise);
}

gate::Objection harms_a_server(const Outcome& before, const Outcome& after) {
  for (size_t i = 0; i < before.servers.size(); ++i) {
    const Outcome& server = *before.servers[i];
    const double reads = after.servers[i]->storage_reads;
    const double rise = reads - server.storage_reads;
    if (is_a_loss(server.storage_reads, reads, server.read_weight) &&
        rise > threshold::least_share_of_reads * server.caching_reads) {
      return fmt::format("it would give {} {:.0f}% more storage reads", server.server,
                         100 * rise / std::max(server.storage_reads, 1.0));
    }
  }
  return std::nullopt;
}

// Half of the longer capture will be its warm-up.
double times_longer(const Outcome& outcome) {
  double times = 1;
  for (const Outcome* server : servers_of(outcome)) {
    const double reads =
        server->reads / server->read_weight + static_cast<double>(server->warmup_reads);
    times = std::max(times, ratio(server->reads_to_settle, reads));
  }
  return 2 * times;
}

}  // namespace bcsim::search
