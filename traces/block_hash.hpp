// The hash by which the capture agent samples blocks. A sample holds all those of lower rates.
#pragma once

#include <vector>

#include "traces/rows.hpp"

namespace bcsim {

class BlockHash {
 public:
  // `files` must outlive this. Seed 0 gives the agent's own hash.
  explicit BlockHash(const Names& files, uint64_t seed = 0);

  // Rows that are not of one block are in every sample.
  bool keeps(const Access& row, BlockKey key, double rate) {
    if (!row.about_block() && row.op != Op::used) return true;
    if (key.file >= by_file_.size()) add_files();
    uint64_t hash = by_file_[key.file] + key.offset;
    hash = (hash ^ hash >> 30) * 0xbf58476d1ce4e5b9;
    hash = (hash ^ hash >> 27) * 0x94d049bb133111eb;
    return static_cast<double>(hash >> 11) * 0x1p-53 < rate;
  }

 private:
  void add_files();

  const Names& files_;
  uint64_t salt_;
  std::vector<uint64_t> by_file_;
};

}  // namespace bcsim
