#pragma once

#include <future>
#include <map>
#include <optional>
#include <span>

#include "traces/formats/registry.hpp"

namespace bcsim {

// Decompresses the starts of a trace's next files, each on a thread of its own.
class EarlyFiles {
 public:
  // `paths` must outlive this.
  EarlyFiles(std::span<const std::string> paths, unsigned threads)
      : paths_(paths), threads_(threads) {}

  // Call it for each index in turn. Returns nothing where the caller is to open the file itself,
  // which is also how any fault in the file comes to light, in its turn.
  std::optional<Unpacked> take(size_t index);

 private:
  std::span<const std::string> paths_;
  unsigned threads_;
  std::map<size_t, std::future<std::optional<Unpacked>>> begun_;
};

}  // namespace bcsim
