#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>

#include "common/flat_array.hpp"
#include "traces/append_only.hpp"

namespace bcsim {

// Numbers names from 0 in order of first appearance; 0 is the empty name. Other threads may look up
// the ids that were handed to them while one thread interns.
class Names {
 public:
  Names();

  uint32_t intern(std::string_view name);
  std::string_view operator[](uint32_t id) const { return names_[id]; }
  uint32_t size() const { return names_.size(); }

 private:
  struct Slot {
    uint32_t hash;
    uint32_t id;  // 0: vacant
  };

  uint32_t add(std::string_view name, uint32_t hash);
  void place(Slot slot);

  std::deque<std::string> storage_;
  AppendOnly<std::string_view, size_t{1} << 16> names_;
  FlatArray<Slot> slots_{64};
};

}  // namespace bcsim
