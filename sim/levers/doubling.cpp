#include "sim/levers/lever.hpp"

namespace bcsim::levers {

struct Doubling {
  static Candidates propose(const Context& context) {
    CacheShape shape = shape_of(context.config);
    shape.capacity *= 2;
    return {{"Double the cache", Kind::more_memory, with_cache(context.config, shape)}};
  }
};

template Candidates propose<Doubling>(const Context&);

}  // namespace bcsim::levers
