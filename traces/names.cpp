#include "traces/names.hpp"

#include <algorithm>
#include <functional>

namespace bcsim {

Names::Names() { names_.push_back({}); }

uint32_t Names::intern(std::string_view name) {
  if (name.empty()) return 0;
  const auto hash = static_cast<uint32_t>(std::hash<std::string_view>()(name));
  const size_t mask = slots_.size() - 1;
  for (size_t at = hash & mask; slots_[at].id != 0; at = (at + 1) & mask) {
    if (slots_[at].hash == hash && names_[slots_[at].id] == name) return slots_[at].id;
  }
  return add(name, hash);
}

uint32_t Names::add(std::string_view name, uint32_t hash) {
  // A page is never filled past its reserve, so views into it stay valid.
  if (storage_.empty() || storage_.back().capacity() - storage_.back().size() < name.size()) {
    storage_.emplace_back().reserve(std::max<size_t>(name.size(), 1 << 16));
  }
  std::string& page = storage_.back();
  page += name;
  const uint32_t id = size();
  names_.push_back(std::string_view(page).substr(page.size() - name.size()));

  if (size() > slots_.size() / 2) {
    for (const Slot slot : std::exchange(slots_, FlatArray<Slot>(2 * slots_.size()))) {
      if (slot.id != 0) place(slot);
    }
  }
  place({hash, id});
  return id;
}

void Names::place(Slot slot) {
  const size_t mask = slots_.size() - 1;
  size_t at = slot.hash & mask;
  while (slots_[at].id != 0) at = (at + 1) & mask;
  slots_[at] = slot;
}

}  // namespace bcsim
