#include "policies/hbase/tiers/two_tiers.hpp"

namespace bcsim {

// HBase's CombinedBlockCache: data blocks in BucketCache, all others on the heap. Nothing is
// promoted, and from 2.0 the first tier's victims are dropped.
class CombinedCache : public TwoTiers {
 public:
  static constexpr About about{.name = "combined",
                               .summary = "Index and bloom blocks on the heap, data in BucketCache",
                               .releases = profile::bucket_cache,
                               .tiers = 2,
                               .splits_by_type = true};

  explicit CombinedCache(const CacheContext& context)
      : TwoTiers(context, "bucket", {.demotes = context.release_has(profile::combined_demotes)}),
        l2_observer_(context.observer.for_tier(1, nullptr)),
        are_apart_(!context.release_has(profile::combined_demotes) &&
                   l1->as_separate_tier() != nullptr && l2->as_separate_tier() != nullptr) {
    if (context.release_has(profile::combined_counts_l1_miss_too))
      hit_counting = {.misses_per_l2_hit = 1, .misses_per_miss = 2};
    if (context.release_has(profile::combined_counts_repeat_miss))
      hit_counting = {.extra_misses_per_caching_miss = 1};
    if (context.release_has(profile::typed_reads_ask_one_tier)) typed_counting.emplace();
  }

  void grow(uint32_t blocks) {
    TwoTiers::grow(blocks);
    was_on_heap_.resize(blocks);
  }

  // Each tier replays its own reads in one go, which spares it the other's rows and branches. Any
  // other row goes to `replay_together`, in its turn.
  template <class ReplayTogether>
  void replay_apart(std::span<const Access> rows, ReplayTogether replay_together) {
    while (!rows.empty() && can_replay_apart()) {
      rows = rows.subspan(replay_leading_reads(rows));
      if (rows.empty()) return;
      const auto next_read = std::ranges::find(rows.subspan(1), Op::read, &Access::op);
      replay_together({rows.begin(), next_read});
      rows = {next_read, rows.end()};
    }
    replay_together(rows);
  }

  // Plain reads are all of data. Returns false if it has replayed none.
  bool replay_plain_apart(const PlainReads& reads) {
    if (!can_replay_apart() || has_used_the_heap_) return false;
    l2->replay_plain(reads);
    return true;
  }

  bool lookup(const Access& access) { return l1->lookup(access) || l2->lookup(access); }

  void insert(const Access& access) {
    if (access.category() == Category::data) {
      are_apart_ &= !was_on_heap_[access.block];
      return l2.insert(access);
    }
    if (access.cause() == Cause::prefetch) {
      // The second tier follows each prefetch, also through the blocks that it does not take.
      l2->file_event(access);
      if (stopped_prefetch(access)) return;
    }
    are_apart_ &= !l2->contains(access.block) && !l2_observer_.follows(access.block);
    was_on_heap_[access.block] = has_used_the_heap_ = true;
    l1.insert(access);
  }

 private:
  // A listener must hear of the reads in their order.
  bool can_replay_apart() const { return are_apart_ && !l2_observer_.tallies().is_listened_to(); }

  // It stops at a row that is no read, or whose block has not been to the tier of its type.
  size_t replay_leading_reads(std::span<const Access> rows) {
    for (std::vector<uint32_t>& places : places_)
      places.resize(std::max(places.size(), rows.size()));
    uint32_t* const in_l1 = places_[0].data();
    uint32_t* const in_l2 = places_[1].data();
    uint32_t place = 0;
    size_t l1_reads = 0;
    for (; place < rows.size() && rows[place].op == Op::read; ++place) {
      const bool is_for_l1 = rows[place].category() != Category::data;
      if (is_for_l1 != was_on_heap_[rows[place].block]) break;
      in_l1[l1_reads] = in_l2[place - l1_reads] = place;
      l1_reads += static_cast<size_t>(is_for_l1);
    }
    l1->as_separate_tier()->replay_share(rows, {in_l1, l1_reads});
    l2->as_separate_tier()->replay_share(rows, {in_l2, place - l1_reads});
    l2_observer_.tallies().now += place;
    return place;
  }

  const Observer l2_observer_;
  // This holds until a block has been in both tiers, as when a trace gives it two types.
  bool are_apart_;
  bool has_used_the_heap_ = false;
  std::vector<bool> was_on_heap_;
  std::array<std::vector<uint32_t>, 2> places_;
};

template PolicyInfo describe<CombinedCache>();

}  // namespace bcsim
