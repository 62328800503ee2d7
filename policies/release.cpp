#include "policies/release.hpp"

#include <algorithm>
#include <charconv>
#include <vector>

#include "common/error.hpp"
#include "common/text.hpp"
#include "policies/hbase/profile.hpp"

namespace bcsim {
namespace {

// The numbers that a version starts with: "2.5.x" gives 2 and 5.
std::vector<int> leading_numbers(std::string_view text) {
  std::vector<int> numbers;
  for (const std::string& part : split(text.substr(0, text.find('-')), '.')) {
    if (part == "x") break;
    int number = 0;
    const auto [rest, error] = std::from_chars(part.data(), part.data() + part.size(), number);
    if (error != std::errc() || rest != part.data() + part.size()) return {};
    numbers.push_back(number);
  }
  return numbers;
}

Release exact_release(std::string_view text) {
  const std::vector<int> numbers = leading_numbers(text);
  return {numbers.at(0), numbers.at(1), numbers.at(2)};
}

Release nearest_known(Release release) {
  for (const profile::Line& line : profile::lines) {
    if (line.newest.major == release.major && line.newest.minor == release.minor) {
      return std::min(release, line.newest);
    }
  }
  return release;
}

}  // namespace

Release Release::parse(std::string_view text) {
  const std::vector<int> numbers = leading_numbers(text);
  for (size_t i = profile::lines.size(); i-- > 0;) {
    const auto& [line, usual_patch] = profile::lines[i];
    if (numbers.empty() || numbers[0] != line.major) continue;
    if (numbers.size() > 1 && numbers[1] != line.minor) continue;
    return {line.major, line.minor, numbers.size() > 2 ? numbers[2] : usual_patch};
  }
  fail("'{}' is not an HBase release from 0.94 to 3.0; write it like 2.5.11, 2.5 or 1.x", text);
}

bool Release::in(Releases releases) const {
  const Release known = nearest_known(*this);
  return std::ranges::any_of(split(releases.spans, ','), [&](const std::string& span) {
    const std::vector<std::string> ends = split(span, '-');
    return known >= exact_release(ends.front()) &&
           (span.ends_with('-') || known <= exact_release(ends.back()));
  });
}

std::string Release::name() const { return fmt::format("{}.{}.{}", major, minor, patch); }

std::string Releases::describe() const {
  std::vector<std::string> phrases;
  for (const std::string& span : split(spans, ',')) {
    phrases.push_back(join(split(span, '-'), " to ") + (span.ends_with('-') ? " on" : ""));
  }
  return join(phrases, ", ");
}

}  // namespace bcsim
