// JSON that people write by hand: keys in any case, and numbers with or without quotes.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "common/error.hpp"
#include "sim/json/json.hpp"

namespace bcsim {

// One value or a list of them, as they would be typed.
std::vector<std::string> typed_values(const Json& value);
std::string typed_value(const Json& value);

// An object's members, by keys in lower case with underscores. The object must outlive this.
class JsonMembers {
 public:
  explicit JsonMembers(const Json& object);

  // Null if absent. Asking for a key is what makes it known.
  const Json* find(const std::string& key);

  // Leaves `field` as it is if the key is absent.
  template <class Field, class Parse>
  void read(const std::string& key, Field& field, Parse&& parse) {
    if (const Json* value = find(key))
      field = at_place(key, [&] { return parse(typed_value(*value)); });
  }

  void refuse_unknown_keys() const;

 private:
  std::map<std::string, const Json*> members_;
  std::vector<std::string> known_ = {"schema", "$schema", "description"};
};

}  // namespace bcsim
