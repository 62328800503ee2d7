// What a trace shows of a server's column families, whatever its cache.
#pragma once

#include <unordered_map>

#include "sim/engine/batch.hpp"
#include "sim/server/config.hpp"
#include "sim/whatif/recorded.hpp"

namespace bcsim::trials {

// Data blocks of about one size. The sizes are those of the largest.
struct Blocks {
  uint32_t size = 0;
  uint32_t disk_size = 0;
  uint64_t count = 0;
  // A block that is read again stays longer, so each counts once for each of its first few uses.
  uint64_t weight = 0;
};

// Counts are of the trace's rows, also where it is a sample.
struct Family {
  // The set-up states it, or else the ranges show it.
  std::optional<uint32_t> known_block_size() const;
  // Its data blocks, had they this BLOCKSIZE. There are none if it has no shape.
  std::vector<Blocks> blocks_at(uint32_t size) const;
  // There are about so many data blocks in all its files.
  double file_blocks() const;

  FamilyName name;
  Store rows;
  bool has_rows = true;  // otherwise only the set-up names it
  // The set-up lists families, and this is neither among them nor in a region that came later.
  bool is_unlisted = false;
  bool keeps_data_in_l1 = false;  // CACHE_DATA_IN_L1, which no replay heeds
  // Its BLOCKSIZE, if the set-up states it.
  std::optional<uint32_t> block_size;
  std::vector<Blocks> blocks;
  // These blocks entered the cache without a read: they were listed, prefetched or written.
  uint64_t unasked_blocks = 0;
  uint64_t unasked_bytes = 0;
  uint64_t blocks_cached_on_flush = 0;
  uint64_t file_bytes = 0;  // of all its files that are open at the end, sampled or not
};

// Slot sizes are multiples of 256, so blocks in one such step always share a slot.
inline uint64_t size_step(uint32_t bytes) { return (uint64_t{bytes} + 255) / 256; }

struct Census {
  // Sizes to try are multiples of this: 1 MiB, or less for a tiny trace.
  uint64_t grain() const;
  // Whether its table has another family.
  bool has_siblings(const FamilyName& family) const;
  // The shortest name by which a what-if means this family and no other.
  std::string target_of(const FamilyName& family) const;
  // Null if neither the trace nor its set-up has it.
  const Family* find(const FamilyName& family) const;
  // `target` is TABLE or TABLE/FAMILY.
  bool has_rows_of(std::string_view target) const;

  std::vector<Family> families;  // in order of their names
  ServerSwitches recorded;
  double sample_rate = 1;
  uint64_t replayed_reads = 0;
  // These are for the whole server.
  uint64_t blocks = 0;
  uint64_t known_blocks = 0;
  uint64_t footprint_bytes = 0;
  uint64_t index_and_bloom_bytes = 0;  // on the heap
  // A day's capture leaves no hour out, and nor does a workload, which describes all the load.
  bool covers_every_hour = false;
  bool has_set_up = false;
  bool has_ranges = false;
  // These two are only of one server.
  std::optional<MemStoreUse> memstore;
  Nanos observed_time = 0;

  std::string server;                  // is empty unless it is of one server of a cluster
  std::vector<const Census*> servers;  // those of a cluster that a change would reach
};

// The servers of a cluster's census, or else the census itself.
std::vector<const Census*> servers_of(const Census& census);

// Takes a census from all the rows of a trace.
class CensusTaker {
 public:
  void feed(const Batch& batch);
  // `prepared` has the families' shapes, if the trace was prepared for what-ifs.
  Census finish(const TraceSummary& trace, const Recorded* prepared);

 private:
  struct Tally {
    std::unordered_map<uint64_t, Blocks> blocks;  // by their rounded sizes
    uint64_t unasked_blocks = 0;
    uint64_t unasked_bytes = 0;
    uint64_t blocks_cached_on_flush = 0;
    bool has_arrived = false;                           // a file of it was opened during the trace
    std::unordered_map<uint32_t, uint64_t> open_files;  // their bytes
  };

  Tally& tally_of(const Access& row);
  void count_block(const Access& row);

  StoreCounter stores_;
  std::vector<std::vector<Tally>> tallies_;  // by tenant and family
  std::vector<uint8_t> uses_;                // by block, up to a few
  uint64_t index_and_bloom_bytes_ = 0;
};

}  // namespace bcsim::trials
