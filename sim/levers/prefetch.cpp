#include "common/text.hpp"
#include "sim/levers/switches.hpp"

namespace bcsim::levers {

struct Prefetch {
  static Candidates propose(const Context& context) {
    Candidates candidates = candidates_of(
        context, {{Switch::prefetch, false, Kind::fix, "Stop prefetching the files of {}"}});
    for (auto& [family, candidate] : flipped(
             context,
             {Switch::prefetch, true, Kind::general, "Prefetch the files of {} when they open"})) {
      candidate.fills_an_empty_cache = true;
      candidate.costs.emplace_back(
          "Each time that a region opens, all its files are read from storage.");
      if (const auto why = why_not(context, family))
        candidate.config = Expected<ServerConfig>::refused(*why);
      candidates.push_back(std::move(candidate));
    }
    return candidates;
  }

  // `family` is null for the whole server.
  static std::optional<std::string> why_not(const Context& context, const trials::Family* family) {
    const auto on_read = context.config.site.find("hbase.block.data.cacheonread");
    if (on_read != context.config.site.end() && lower_case(trim(on_read->second)) == "false")
      return "HBase does not prefetch while hbase.block.data.cacheonread is false";
    if (context.config.timed)
      return "a what-if prefetches in an instant, which a timed run would overstate";
    uint64_t bytes = 0;
    double blocks = 0;
    for (const trials::Family& one : context.census.families) {
      if (family != nullptr && family != &one) continue;
      bytes += one.file_bytes;
      blocks += one.file_blocks();
    }
    if (bytes > context.run.capacity) {
      return fmt::format("the files hold {}, which is more than the cache",
                         format_bytes(static_cast<double>(bytes)));
    }
    if (blocks >
        threshold::estimated_blocks_per_known * static_cast<double>(context.census.known_blocks))
      return "the trace shows too few of the files' blocks to tell what a prefetch would do";
    return std::nullopt;
  }
};

template Candidates propose<Prefetch>(const Context&);

}  // namespace bcsim::levers
