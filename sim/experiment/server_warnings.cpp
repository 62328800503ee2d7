#include "sim/experiment/server_warnings.hpp"

#include "sim/evaluator/run_warnings.hpp"
#include "sim/server/memory_account.hpp"
#include "sim/server/memstore.hpp"

namespace bcsim {

std::vector<std::string> server_warnings(const Results& results, const StartingPoint& start,
                                         bool own) {
  std::vector<std::string> warnings;
  if (results.runs.size() == 1) {
    if (const auto gap = observed_gap(results.runs.front(), results, own)) warnings.push_back(*gap);
  }
  for (const RunResult& run : results.runs) {
    if (!start.server || run.policy != start.server->policy->about.name) continue;
    Server server = *start.server;
    server.first.bytes = run.l1_bytes;
    const uint64_t blocks = blocks_when_full(run);
    const MemoryAccount memory(server, blocks);
    if (memory.holds_index) continue;
    warnings.push_back(fmt::format(
        "the heap of {} is too small for {}: when full, BucketCache's index of {} blocks takes {} "
        "of it, which HBase does not check; it needs {}",
        format_bytes(static_cast<double>(memory.xmx)), run.name(), format_count(blocks),
        format_bytes(static_cast<double>(memory.index)),
        format_bytes(static_cast<double>(xmx_for(server, blocks)))));
  }
  return warnings;
}

std::vector<std::string> memstore_warnings(const TraceSummary& trace, const StartingPoint& start) {
  if (!start.server) return {};
  SiteValues untouched(start.properties, {}, start.server->release);
  const Expected<Server> recorded = trace.setup ? Server::from_setup(*trace.setup)
                                                : Server::from_properties(untouched, start.jvm());
  if (!recorded) return {};
  const auto why =
      why_flushes_may_change(*recorded, *start.server, trace.memstore, trace.observed_time());
  return why ? std::vector{*why} : std::vector<std::string>();
}

}  // namespace bcsim
