#include "common/error.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "common/text.hpp"

namespace bcsim {

size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    size_t diagonal = row[0]++;
    for (size_t i = 1; i < row.size(); ++i) {
      const size_t replaced = diagonal + (letter == to[i - 1] ? 0 : 1);
      diagonal = std::exchange(row[i], std::min({replaced, row[i] + 1, row[i - 1] + 1}));
    }
  }
  return row.back();
}

std::string suggestion(std::string_view word, const std::vector<std::string>& candidates) {
  if (candidates.empty()) return "";
  const std::string typed = lower_case(word);
  // People abbreviate long dotted keys, so a candidate that contains the word comes first.
  const auto remoteness = [&](const std::string& candidate) {
    const std::string name = lower_case(candidate);
    return std::pair(name.find(typed) == std::string::npos, edit_distance(typed, name));
  };
  return fmt::format("; did you mean '{}'?", *std::ranges::min_element(candidates, {}, remoteness));
}

}  // namespace bcsim
