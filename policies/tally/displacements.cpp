#include "policies/tally/displacements.hpp"

#include <utility>

#include "common/random.hpp"

namespace bcsim {

Displacements::Pair& Displacements::place_of(TenantId evictor, TenantId victim) {
  const size_t mask = pairs_.size() - 1;
  for (size_t at = mix_bits(uint64_t{evictor} << 16 | victim);; ++at) {
    Pair& pair = pairs_[at & mask];
    if (pair.amount.count == 0 || (pair.evictor == evictor && pair.victim == victim)) return pair;
  }
}

void Displacements::add(TenantId evictor, TenantId victim, uint32_t bytes) {
  Pair& pair = place_of(evictor, victim);
  pair.evictor = evictor;
  pair.victim = victim;
  pair.amount.add(bytes);
  if (pair.amount.count > 1 || ++used_ < pairs_.size() / 2) return;
  for (const Pair& old : std::exchange(pairs_, std::vector<Pair>(2 * pairs_.size()))) {
    if (old.amount.count > 0) place_of(old.evictor, old.victim) = old;
  }
}

}  // namespace bcsim
