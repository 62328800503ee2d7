// Where the data blocks lie in each file of a trace that has ranges.
#pragma once

#include <map>

#include "common/random.hpp"
#include "sim/whatif/recorded.hpp"

namespace bcsim {

struct FileLayout {
  // The place among the file's data blocks of one that the trace names.
  uint64_t ordinal_at(uint64_t offset) const;

  TenantId tenant = 0;
  FamilyId family = 0;
  uint64_t length = 0;  // is 0 if the trace names no block of the file
  double data_blocks = 0;
  double data_bytes = 0;  // of payloads
  // These two are means over its full blocks.
  double payload = 0;
  double disk_size = 0;
  std::vector<uint64_t> offsets;  // of the known data blocks, in ascending order
  std::vector<uint32_t> ordinals;
};

// They are in the order of the files' numbers.
using FileLayouts = std::vector<FileLayout>;

// Learns the layouts, and the families' shapes, from one reading of a trace.
class LayoutSurvey {
 public:
  // These two take the rows as the file has them, in order.
  void add_note(const Access& note);
  void add_rows(std::span<const Access> rows);

  // Also gives each store of `recorded` its shape, or the reason why it has none.
  FileLayouts finish(const Catalog& catalog, const TraceSummary& trace, Recorded& recorded);

 private:
  struct Block {
    uint32_t size = 0;
    uint32_t disk_size = 0;
    TenantId tenant = 0;
    FamilyId family = 0;
    BlockType type = BlockType::data;
    bool is_only_listed = false;  // a listing may have guessed its size
  };
  struct Placed : Block {
    uint64_t offset;
  };
  struct Findings {
    BlockEvidence evidence;
    uint64_t ranges = 0;
    uint64_t reads_that_need_a_range = 0;
    uint64_t seeks = 0;
    double index_entry = 0;
    double payloads = 0;  // this and the next are sums over the full blocks
    double disk_sizes = 0;
    double full_blocks = 0;
  };

  Findings& findings_of(TenantId tenant, FamilyId family);
  void measure(FileLayout& file, const std::vector<Placed>& blocks);
  void number(FileLayout& file, const std::vector<Placed>& blocks);

  FlatArray<Block> blocks_;                      // by id
  std::map<uint32_t, Access> opens_;             // by file
  std::vector<std::vector<Findings>> findings_;  // by tenant and family
  Random random_{0};
  bool has_ranges_ = false;
};

}  // namespace bcsim
