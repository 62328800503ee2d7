#include "sim/search/split_trace.hpp"

namespace bcsim {
namespace {

uint64_t end_of_first_part(uint64_t reads, uint64_t warmup_reads) {
  constexpr double searched_share = 0.6;
  const auto searched =
      static_cast<uint64_t>(searched_share * static_cast<double>(reads - warmup_reads));
  if (searched == 0) fail("the trace has one read to measure, and a search needs two parts");
  return warmup_reads + searched;
}

}  // namespace

SplitTrace::SplitTrace(Search& search, const Run& cache, RunResult measured)
    : whole(std::move(measured)),
      limit(end_of_first_part(search.trace().reads, whole.warmup_reads)),
      rate(search.explorer().rate_for(cache)),
      fitter(cache.about().splits_by_type, cache.caches_compressed()),
      part(search
               .measure({&cache, 1}, {.figures = Query::Figures::totals,
                                      .limit = limit,
                                      .watcher = sink_into(fitter)})
               .front()) {}

}  // namespace bcsim
