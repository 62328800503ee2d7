#include "common/flat_array.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <new>

#include <sys/mman.h>

namespace bcsim {
namespace {

constexpr size_t smallest_mapping = size_t{1} << 16;
constexpr size_t huge_page = size_t{1} << 21;

void* map_zeroed(size_t bytes) {
  const size_t slack = bytes >= huge_page ? huge_page : 0;
  void* const mapped =
      mmap(nullptr, bytes + slack, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  if (slack == 0) return mapped;
  const size_t lead = -reinterpret_cast<uintptr_t>(mapped) % huge_page;
  char* const aligned = static_cast<char*>(mapped) + lead;
  if (lead > 0) munmap(mapped, lead);
  munmap(aligned + bytes, slack - lead);
  return aligned;
}

}  // namespace

Pages::~Pages() {
  if (start_ != nullptr) munmap(start_, bytes_);
}

void Pages::grow(size_t bytes) {
  bytes = std::max(std::bit_ceil(bytes), smallest_mapping);
  void* const start = map_zeroed(bytes);
  if (start_ != nullptr &&
      mremap(start_, bytes_, bytes, MREMAP_MAYMOVE | MREMAP_FIXED, start) == MAP_FAILED) {
    munmap(start, bytes);
    throw std::bad_alloc();
  }
  if (bytes >= huge_page) madvise(start, bytes, MADV_HUGEPAGE);
  start_ = start;
  bytes_ = bytes;
}

}  // namespace bcsim
