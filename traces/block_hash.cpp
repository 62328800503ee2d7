#include "traces/block_hash.hpp"

#include "common/java_hash.hpp"
#include "common/random.hpp"

namespace bcsim {

BlockHash::BlockHash(const Names& files, uint64_t seed)
    : files_(files), salt_(seed == 0 ? 0 : mix_bits(seed)) {}

void BlockHash::add_files() {
  for (auto file = static_cast<uint32_t>(by_file_.size()); file < files_.size(); ++file) {
    const int64_t of_name = static_cast<int32_t>(java_hash_code(files_[file]));
    by_file_.push_back(static_cast<uint64_t>(of_name) * 0x9e3779b97f4a7c15 + salt_);
  }
}

}  // namespace bcsim
