// Public API.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include <fmt/core.h>

namespace bcsim {

// Bad usage or input: exit code 2. The message names the place, the cause and the remedy.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

template <class... Args>
[[noreturn]] void fail(fmt::format_string<Args...> message, Args&&... args) {
  std::string text = fmt::format(message, std::forward<Args>(args)...);
  // A NUL from the input would end what() before the cause.
  for (char& letter : text) letter = letter == '\0' ? '?' : letter;
  throw InputError(text);
}

// Runs `action`, and puts "PLACE: " before the message of any InputError that it throws.
template <class Action>
auto at_place(std::string_view place, Action&& action) {
  try {
    return action();
  } catch (const InputError& error) {
    fail("{}: {}", place, error.what());
  }
}

// "; did you mean 'x'?" for the candidate nearest to `word`, or "" if there are no candidates.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);
// So many letters must be added, dropped or replaced.
size_t edit_distance(std::string_view from, std::string_view to);

}  // namespace bcsim
