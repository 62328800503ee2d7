#pragma once

#include <cstdint>
#include <vector>

#include "common/flat_array.hpp"

namespace bcsim {

// An array whose elements never move, so one thread may append while others read the elements
// that were handed to them earlier.
//
// Chunks of 2 MiB or more take huge pages, which are quick to read at random but slow to clear.
template <class T, size_t per_chunk = size_t{1} << 17>
class AppendOnly {
 public:
  // Only for the appending thread, or once it has finished.
  uint32_t size() const { return size_; }

  void push_back(const T& element) {
    if (size_ % per_chunk == 0)
      starts_[size_ / per_chunk].first = chunks_.emplace_back(per_chunk).begin();
    chunks_.back()[size_++ % per_chunk] = element;
  }

  const T& operator[](uint32_t index) const {
    return starts_[index / per_chunk].first[index % per_chunk];
  }

 private:
  struct Start {
    const T* first;
  };

  std::vector<FlatArray<T>> chunks_;
  // Unlike chunks_, it is never resized, so other threads may read it.
  FlatArray<Start> starts_{(size_t{1} << 32) / per_chunk};
  uint32_t size_ = 0;
};

}  // namespace bcsim
