// A trace as the same clients would have made it, had some families had another BLOCKSIZE.
#pragma once

#include "sim/whatif/file_cut.hpp"
#include "sim/whatif/prepared_trace.hpp"

namespace bcsim {

// Each new BLOCKSIZE, by the place of its store among those recorded.
using Cuts = std::map<size_t, uint32_t>;

// Leaves out the stores that have their wanted size already, and those that have no shape.
Cuts cuts_of(const WhatIfs& what_ifs, const Recorded& recorded);

class Recut : public std::enable_shared_from_this<Recut> {
 public:
  // Only the what-ifs of files need each block that was written, so `needs` says whether to keep
  // those rows. `rate` is the share of the server's blocks that `source` has.
  Recut(const PreparedTrace& trace, const Cuts& cuts, WhatIfNeeds needs, TraceOptions source,
        double rate);

  // Its passes keep this alive.
  TraceOptions options();

  // These turn a count of reads from the start of one trace into the same point of the other. They
  // read the trace, unless a pass has reached its end.
  uint64_t reads_at(uint64_t source_reads);
  uint64_t source_reads_at(uint64_t reads);

  // The mean size of today's blocks over that of the new, in the files that change.
  double factor() const { return factor_; }
  bool merges() const { return merges_; }

 private:
  friend class RecutRows;
  // A point between two marks is found by interpolation.
  static constexpr uint64_t reads_per_mark = 64;

  const std::vector<uint64_t>& marks();

  const std::shared_ptr<const Recorded> recorded_;
  const std::shared_ptr<const FileLayouts> layouts_;
  const WhatIfNeeds needs_;
  const TraceOptions source_;
  std::set<std::pair<TenantId, FamilyId>> stores_;
  std::vector<std::unique_ptr<const FileCut>> files_;  // by number; null if the file stays
  double factor_ = 1;
  bool merges_ = false;
  std::vector<uint64_t> marks_;  // the reads so far, at every `reads_per_mark` of the source's
};

}  // namespace bcsim
