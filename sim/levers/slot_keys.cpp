#include "sim/levers/slot_keys.hpp"

#include <fmt/format.h>

#include "sim/gate/slots.hpp"
#include "sim/server/site_keys.hpp"

namespace bcsim::levers {

std::string slot_list(const std::vector<uint64_t>& sizes) {
  return fmt::format("{}", fmt::join(sizes, ","));
}

Overrides slots_for_all(const Run& cache, const Run& today, const trials::Census& census) {
  if (cache.setting(site_key::slot_sizes) == nullptr) return {};
  const gate::Slots slots(cache);
  const gate::Slots enough = gate::with_slots_for_all(slots, gate::Slots(today), census);
  if (enough.sizes == slots.sizes) return {};
  return {{site_key::slot_sizes, slot_list(enough.sizes)}};
}

}  // namespace bcsim::levers
