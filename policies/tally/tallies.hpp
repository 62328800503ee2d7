#pragma once

#include <array>
#include <functional>
#include <optional>

#include "policies/cache_state.hpp"
#include "policies/tally/ledger.hpp"

namespace bcsim {

// How a read ended.
enum Outcome : uint8_t { l1_hit, l2_hit, missed, delayed, outcome_count };

// The raw counts of one run, kept alike for every policy. sim/metrics sums them into figures.
// They live in this layer only so that the compiler can inline them into the replay loop.
struct Tallies {
  using ReadListener = std::function<void(BlockId, bool hit)>;

  // Without ledgers, all reads count as one cohort, and blocks are not followed.
  explicit Tallies(bool with_ledgers = true)
      : keeps_ledgers(with_ledgers), ledgers{Ledger(with_ledgers), Ledger(with_ledgers)} {}
  Tallies(const Tallies&) = delete;
  Tallies& operator=(const Tallies&) = delete;

  // Takes the tiers and size classes from the empty cache. Comes before any access.
  void attach(const CacheState& empty);
  void grow(uint32_t blocks);
  // Ends the warm-up.
  void start_measuring();
  // Reads with this outcome whose flags, under `mask`, equal `value`.
  uint64_t reads_where(Outcome outcome, uint8_t mask = 0, uint8_t value = 0) const;

  // The hits and misses that HBase's own statistics would show.
  struct Lookups {
    uint64_t hits;
    uint64_t misses;
  };
  Lookups hbase_lookups() const;

  // `listener` is told of every read from now on.
  void listen(ReadListener listener);
  bool is_listened_to() const { return static_cast<bool>(listener_); }

  void read(const Access& access, Outcome hit, Ledger& holder) {
    read_in_one_tier(access, hit, holder);
    if (tier_count > 1 && keeps_ledgers)
      ledgers[hit == l2_hit ? 0 : 1].passed_by(access.block, now);
  }

  void read_unserved(const Access& access, Outcome outcome) {
    unserved_in_one_tier(access, outcome, ledgers[0]);
    if (tier_count > 1 && keeps_ledgers) ledgers[1].passed_by(access.block, now);
  }

  // These two are enough for a block that the other tier has never held.
  void read_in_one_tier(const Access& access, Outcome hit, Ledger& ledger) {
    count(access, hit);
    count_by_cohort(access, hit);
    if (keeps_ledgers) ledger.hit(access.block, now);
  }

  void unserved_in_one_tier(const Access& access, Outcome outcome, Ledger& ledger) {
    count(access, outcome);
    if (outcome == missed) fetches_of(access).missed.add(access.disk_size);
    count_by_cohort(access, outcome);
    if (keeps_ledgers) ledger.passed_by(access.block, now);
  }

  // Reads from storage, with their sizes on disk.
  struct Fetches {
    Amount missed;
    Amount prefetched;
  };
  Fetches& fetches_of(const Access& access) {
    if (access.tenant >= fetches_by_tenant.size()) [[unlikely]]
      fetches_by_tenant.grow(access.tenant + 1);
    return fetches_by_tenant[access.tenant];
  }

  const bool keeps_ledgers;
  uint64_t now = 0;  // reads so far, warm-up included
  TenantId inserting_tenant = 0;
  uint32_t tier_count = 1;
  FlatArray<std::array<Amount, outcome_count>> reads_by_cohort;
  FlatArray<Fetches> fetches_by_tenant;
  std::array<Ledger, 2> ledgers;
  // Beside a read's own flags, the index has these two.
  enum ReadFlag : uint8_t { not_data_flag = 32, untyped_flag = 64 };
  std::array<std::array<uint64_t, 128>, outcome_count> reads_by_flags{};
  uint64_t warmup_reads = 0;
  std::optional<uint64_t> first_mismatch;
  Cohorts cohorts{default_bucket_sizes};

 private:
  void count(const Access& access, Outcome outcome) {
    const uint8_t flags = access.flags;
    ++reads_by_flags[outcome][flags | (access.category() != Category::data ? not_data_flag : 0) |
                              (access.untyped() ? untyped_flag : 0)];
    ++now;
    if (((flags | every_read) & watched_[outcome]) != 0) [[unlikely]]
      watch(access, outcome);
  }

  void count_by_cohort(const Access& access, Outcome outcome) {
    const uint32_t cohort = keeps_ledgers ? cohorts.of(access) : 0;
    if (cohort >= reads_by_cohort.size()) [[unlikely]]
      add_cohort(cohort);
    reads_by_cohort[cohort][outcome].add(access.size);
  }

  [[gnu::noinline]] void add_cohort(uint32_t cohort);
  [[gnu::noinline]] void watch(const Access& access, Outcome outcome);
  void choose_watched();

  // For each outcome, the flags that send a read to watch(). Most reads are only counted.
  static constexpr uint32_t every_read = 256;
  std::array<uint16_t, outcome_count> watched_{};
  ReadListener listener_;

  // Reads by outcome, and the caching misses among them.
  struct Outcomes {
    Lookups counted_as(const HitCounting& counting) const;

    std::array<uint64_t, outcome_count> reads{};
    uint64_t caching_misses = 0;
  };
  Outcomes outcomes_where(uint8_t mask) const;  // of the reads with none of these flags
  HitCounting hit_counting_;
  std::optional<TypedCounting> typed_counting_;
};

}  // namespace bcsim
