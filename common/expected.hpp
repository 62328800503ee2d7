#pragma once

#include <optional>
#include <string>

#include "common/error.hpp"

namespace bcsim {

// A value, or the message of the InputError that stood in its way. It is for callers to whom a
// refusal is an ordinary answer, such as a search that tries sizes. Using a refused value throws
// that InputError.
template <class Value>
class Expected {
 public:
  Expected(Value value) : value_(std::move(value)) {}

  static Expected refused(const std::string& reason) {
    Expected outcome;
    outcome.refusal_ = reason;
    return outcome;
  }

  template <class Make>
  static Expected from(Make&& make) {
    try {
      return Expected(make());
    } catch (const InputError& error) {
      return refused(error.what());
    }
  }

  explicit operator bool() const { return value_.has_value(); }
  const std::string& refusal() const { return refusal_; }

  const Value& operator*() const {
    if (!value_) throw InputError(refusal_);
    return *value_;
  }
  const Value* operator->() const { return &**this; }

 private:
  Expected() = default;

  std::optional<Value> value_;
  std::string refusal_;
};

}  // namespace bcsim
