// The exact counts that a sampled trace has beside its rows.
#pragma once

#include <vector>

#include "traces/notes.hpp"

namespace bcsim {

// What the whole server counted in some stretch, and what the sample has of that.
struct Counted {
  double reads = 0;
  double misses = 0;
  double bytes = 0;
  double sampled_reads = 0;
  double sampled_misses = 0;  // as the server observed them

  // Adds `share` of `other`.
  Counted& add(const Counted& other, double share = 1);
};

class Totals {
 public:
  struct Part {
    TenantId tenant;
    FamilyId family;
    ReadKind kind;
    Counted counted;
  };

  // These take the trace's reads and its totals, in order.
  void add_read(const Access& read);
  void add_total(const Access& row, BlockKey key);

  bool knows_misses() const { return knows_misses_; }
  // A stretch is given in reads of the sample, from the start. It ends with the last total at most.
  Counted between(uint64_t first, uint64_t end) const;
  std::vector<Part> parts_between(uint64_t first, uint64_t end) const;
  // Times are as the file has them.
  Counted between_times(Nanos from, Nanos to) const;
  uint64_t reads_before(Nanos time) const;

 private:
  // Each has the sums from the start.
  struct Tick {
    Nanos time;
    Counted all;
  };
  struct Snapshot {
    double sampled_reads;
    std::vector<Counted> parts;
  };

  size_t place_of(const Access& row);
  void begin_tick(Nanos time);
  Counted up_to_read(uint64_t reads) const;
  Counted up_to_time(Nanos time) const;
  std::vector<Counted> parts_up_to(uint64_t reads) const;

  std::vector<std::vector<std::array<uint32_t, ReadKind::count>>>
      places_;                       // by tenant, family and kind
  std::vector<Part> parts_;          // as of the last tick
  std::vector<Counted> since_tick_;  // by part
  bool has_read_since_tick_ = false;
  Nanos first_time_ = no_time;
  std::vector<Tick> ticks_;
  std::vector<Snapshot> snapshots_;
  size_t ticks_per_snapshot_ = 1;
  bool knows_misses_ = true;
};

}  // namespace bcsim
