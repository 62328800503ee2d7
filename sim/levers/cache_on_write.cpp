#include "sim/levers/switches.hpp"

namespace bcsim::levers {

struct CacheOnWrite {
  static Candidates propose(const Context& context) {
    return candidates_of(
        context,
        {{Switch::data_on_write, false, Kind::fix,
          "Stop caching the blocks of {} as they are flushed"},
         {Switch::compacted_on_write, false, Kind::fix,
          "Stop caching what compactions of {} write"},
         {Switch::data_on_write, true, Kind::general, "Cache the blocks of {} as they are flushed"},
         {Switch::compacted_on_write, true, Kind::general, "Cache what compactions of {} write"},
         {Switch::index_on_write, true, Kind::general,
          "Cache the index blocks of {} as they are written"}});
  }
};

template Candidates propose<CacheOnWrite>(const Context&);

}  // namespace bcsim::levers
