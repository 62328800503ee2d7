#pragma once

#include <cassert>
#include <cstddef>
#include <type_traits>
#include <utility>

#include "common/prefetched.hpp"

namespace bcsim {

// Zeroed memory straight from the kernel: untouched pages cost nothing, large blocks use huge
// pages, and growing moves pages instead of copying them.
class Pages {
 public:
  Pages() = default;
  Pages(Pages&& other) noexcept { *this = std::move(other); }
  Pages& operator=(Pages&& other) noexcept {
    std::swap(start_, other.start_);
    std::swap(bytes_, other.bytes_);
    return *this;
  }
  ~Pages();

  void* start() const { return start_; }
  void reserve(size_t bytes) {
    if (bytes > bytes_) grow(bytes);
  }

 private:
  void grow(size_t bytes);

  void* start_ = nullptr;
  size_t bytes_ = 0;
};

// A growing array for tables that are indexed at random. New elements are all zero bytes.
template <class T>
class FlatArray {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  FlatArray() = default;
  explicit FlatArray(size_t size) { grow(size); }

  void grow(size_t size) {
    assert(size >= size_);
    pages_.reserve(size * sizeof(T));
    size_ = size;
  }

  size_t size() const { return size_; }
  T* begin() const { return static_cast<T*>(pages_.start()); }
  T* end() const { return begin() + size_; }

  T& operator[](size_t index) const {
    assert(index < size_);
    return begin()[index];
  }

  // Any index is safe.
  [[gnu::always_inline]] void prefetch(size_t index) const {
    prefetch_address(pages_.start(), index * sizeof(T));
  }

 private:
  Pages pages_;
  size_t size_ = 0;
};

}  // namespace bcsim
