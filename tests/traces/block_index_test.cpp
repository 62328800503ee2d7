#include "traces/block_index.hpp"

#include <map>
#include <random>

#include "tests/support/catch.hpp"

namespace bcsim {
namespace {

// What BlockIndex must answer, worked out with an ordered map.
class PlainIndex {
 public:
  Access number(Access row, BlockKey key) {
    const std::pair name{key.file, key.offset};
    if (row.op == Op::evict_file) {
      if (newest_.contains(key.file)) row.block = newest_[key.file];
    } else if (const auto known = ids_.find(name); known != ids_.end()) {
      row.block = known->second;
    } else if (row.op != Op::evict) {
      row.block = newest_[key.file] = blocks();
      row.flags = Access::first_use_flag;
      ids_[name] = row.block;
    }
    return row;
  }

  uint32_t blocks() const { return static_cast<uint32_t>(ids_.size()); }

 private:
  std::map<std::pair<uint32_t, uint64_t>, BlockId> ids_;
  std::map<uint32_t, BlockId> newest_;
};

}  // namespace

TEST_CASE("blocks are numbered in order of first use, in batches of any length") {
  const int offset_shift = GENERATE(0, 16, 47);
  const auto instructions = GENERATE(InstructionSet::portable, best_instruction_set());
  constexpr std::array ops{Op::evict, Op::evict_file, Op::insert, Op::read, Op::read, Op::read};
  std::mt19937_64 random(static_cast<uint64_t>(offset_shift));
  const Names files;
  BlockIndex index(files, instructions);
  PlainIndex plain;
  uint32_t wrong = 0;
  for (uint64_t batch = 0; batch < 900; ++batch) {
    std::vector<Access> rows(random() % (2 * batch + 1));
    std::vector<BlockKey> keys;
    std::vector<Access> expected;
    for (Access& row : rows) {
      row.op = ops[random() % ops.size()];
      keys.push_back(
          {random() % (1 + 140 * batch) << offset_shift, static_cast<uint32_t>(random() % 3)});
      expected.push_back(plain.number(row, keys.back()));
    }
    index.assign(rows, keys);
    for (size_t i = 0; i < rows.size(); ++i) {
      if (rows[i].block != expected[i].block || rows[i].flags != expected[i].flags) ++wrong;
    }
  }
  CHECK(wrong == 0);
  CHECK(index.blocks() == plain.blocks());
}

}  // namespace bcsim
