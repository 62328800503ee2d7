#include "traces/io/input.hpp"

#include <algorithm>
#include <cstring>

namespace bcsim {

void Input::refill(size_t at_least) {
  constexpr size_t usual_capacity = size_t{64} * 1024;
  if (ended_) return;
  if (start_ > 0) std::memmove(buffer_.data(), buffer_.data() + start_, end_ - start_);
  discarded_ += start_;
  end_ -= start_;
  start_ = 0;
  while (end_ < at_least && !ended_) {
    // Growing with what arrives keeps a damaged length from claiming memory.
    const size_t capacity = std::min(at_least, 2 * end_) + usual_capacity;
    buffer_.resize(std::max(buffer_.size(), capacity + padding));
    const size_t count = source_->read({buffer_.data() + end_, capacity - end_});
    end_ += count;
    ended_ = count == 0;
  }
}

size_t Input::read(std::span<char> into) {
  if (start_ == end_ && !ended_) {
    const size_t count = source_->read(into);
    discarded_ += count;
    ended_ = count == 0;
    return count;
  }
  const size_t count = peek(0).copy(into.data(), into.size());
  skip(count);
  return count;
}

}  // namespace bcsim
