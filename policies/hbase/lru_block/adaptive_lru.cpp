#include "policies/hbase/lru_block/lru_block_cache.hpp"

namespace bcsim {

// HBase's LruAdaptiveBlockCache: while eviction is heavy, it caches only the data blocks whose
// offset, modulo 100, is below a percentage that it revises every 10 seconds.
//
// The revision is the eviction thread's work, so as in HBase it never happens inline.
class AdaptiveLru : public LruBlockCache {
 public:
  static constexpr About about{
      "adaptive-lru",
      "LruBlockCache that skips data blocks under heavy eviction (adapts with --timed)",
      profile::adaptive_lru};

  explicit AdaptiveLru(const CacheContext& context)
      : LruBlockCache(context, profile::adaptive_lru_cache_charge),
        heavy_periods_allowed_(context.settings.count(
            {"hbase.lru.cache.heavy.eviction.count.limit", "2147483647",
             "Heavy 10-second periods before skipping starts; the default never skips", 0,
             INT32_MAX})),
        heavy_megabytes_(static_cast<int64_t>(
            context.settings.count({"hbase.lru.cache.heavy.eviction.mb.size.limit", "500",
                                    "MiB evicted in 10 seconds that count as heavy", 1}))),
        coefficient_(static_cast<float>(
            context.settings.number({"hbase.lru.cache.heavy.eviction.overhead.coefficient", "0.01",
                                     "How fast skipping grows with the excess", 0.001, 1}))),
        period_start_(context.scheduler.now) {}

  void insert(const Access& access) {
    if (percent_cached_ < 100 && access.category() == Category::data &&
        static_cast<int64_t>(catalog[access.block].offset % 100) >= percent_cached_) {
      return observer.refused(access, Refusal::not_admitted);
    }
    LruBlockCache::insert(access);
  }

 private:
  void after_run(int64_t bytes_wanted, Nanos time) override {
    megabytes_ += bytes_wanted / static_cast<int64_t>(mib);
    if (time - period_start_ < 10 * second) return;
    const int64_t excess_percent = megabytes_ * 100 / heavy_megabytes_ - 100;
    if (megabytes_ > heavy_megabytes_) {
      if (++heavy_periods_ > heavy_periods_allowed_) {
        percent_cached_ -= std::min<int64_t>(java::float_product(excess_percent, coefficient_), 15);
      }
    } else if (10 * megabytes_ >= heavy_megabytes_) {
      percent_cached_ += static_cast<int64_t>(static_cast<double>(-excess_percent) * 0.1 + 1);
    } else {
      heavy_periods_ = 0;
      percent_cached_ = 100;
    }
    percent_cached_ = std::clamp<int64_t>(percent_cached_, 1, 100);
    megabytes_ = 0;
    period_start_ = time;
  }

  const uint64_t heavy_periods_allowed_;
  const int64_t heavy_megabytes_;
  const float coefficient_;
  Nanos period_start_;
  int64_t megabytes_ = 0;  // that the runs of this period set out to free
  uint64_t heavy_periods_ = 0;
  int64_t percent_cached_ = 100;
};

template PolicyInfo describe<AdaptiveLru>();

}  // namespace bcsim
