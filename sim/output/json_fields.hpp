// For source files that build JSON. Slow to compile: never include it from a header.
#pragma once

#include <optional>

#include <nlohmann/json.hpp>

#include "sim/output/json.hpp"

namespace bcsim {

struct Field {
  const char* name;
  mutable Json value;  // moved out of the list
};

// An object with these members in this order.
Json fields(std::initializer_list<Field> list);

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

}  // namespace bcsim
