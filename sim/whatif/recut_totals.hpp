// The totals of a sample, once its blocks have been cut anew.
#pragma once

#include <map>
#include <set>

#include "traces/notes.hpp"

namespace bcsim {

// The blocks that the sample lacks are taken to make as many new reads as the sampled ones do.
class RecutTotals {
 public:
  using Note = std::pair<Access, BlockKey>;

  explicit RecutTotals(const std::set<std::pair<TenantId, FamilyId>>& stores);

  void count_source(const Access& read);
  void count_output(const Access& read);
  // Appends what becomes of a `total`.
  void rewrite(const Note& total, std::vector<Note>& output) const;

 private:
  struct Sum {
    double reads = 0;
    double bytes = 0;
  };
  struct Sums {
    std::array<Sum, 2> source_data;  // by whether the reads cache
    std::array<Sum, 2> data;
    Sum index;
  };

  std::map<std::pair<TenantId, FamilyId>, Sums> stores_;
};

}  // namespace bcsim
