#include "traces/synthetic/pattern.hpp"

#include "traces/synthetic/zipf.hpp"

namespace bcsim {
namespace {

class PatternSource final : public RowSource {
 public:
  explicit PatternSource(const Pattern& pattern)
      : pattern_(pattern),
        zipf_(pattern.keys, pattern.skew),
        random_(mix_bits(pattern.seed)),
        first_key_(random_.next()) {}

  size_t read(std::span<Access> rows, std::span<BlockKey> keys) override {
    const size_t count = std::min<uint64_t>(rows.size(), pattern_.reads - made_);
    const uint64_t sizes = uint64_t{pattern_.largest} - pattern_.smallest + 1;
    for (size_t i = 0; i < count; ++i, ++made_) {
      // mix_bits is a bijection, so ids look random and yet never collide.
      const uint64_t id = mix_bits(first_key_ + next_rank());
      const auto size = static_cast<uint32_t>(pattern_.smallest + Random(id).below(sizes));
      keys[i] = {.offset = id};
      rows[i] = {.size = size, .heap_size = size, .disk_size = size};
    }
    return count;
  }

 private:
  uint64_t next_rank() {
    switch (pattern_.kind) {
      case Pattern::Kind::zipf:
        return zipf_.draw(random_);
      case Pattern::Kind::uniform:
        return random_.below(pattern_.keys);
      case Pattern::Kind::loop:
        return made_ % pattern_.keys;
      case Pattern::Kind::scan:
        break;
    }
    return made_;
  }

  const Pattern pattern_;
  const Zipf zipf_;
  Random random_;
  const uint64_t first_key_;
  uint64_t made_ = 0;
};

}  // namespace

std::unique_ptr<RowSource> generate_rows(const Pattern& pattern) {
  return std::make_unique<PatternSource>(pattern);
}

}  // namespace bcsim
