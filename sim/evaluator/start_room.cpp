#include "sim/evaluator/start_room.hpp"

#include <algorithm>
#include <functional>

#include "policies/hbase/common_settings.hpp"
#include "sim/server/config.hpp"
#include "sim/thresholds.hpp"

namespace bcsim {
namespace {

// This goes by the capture's own set-up, whatever else the user asks for.
std::optional<Run> listed_cache_of(const TraceSummary& head) {
  if (!head.listing || !head.setup) return std::nullopt;
  const Expected<Server> server = Server::from_setup(*head.setup);
  if (!server) return std::nullopt;
  const ServerSetup::Properties& site = head.setup->properties;
  const Expected<Run> run =
      run_of({.release = server->release, .jvm = server->jvm, .site = {site.begin(), site.end()}},
             {}, Conditions::of(head));
  return run ? std::optional(*run) : std::nullopt;
}

bool has_settings_of(const Run& run, const Run& other) {
  return std::ranges::all_of(other.settings, [&](const Settings::Resolved& resolved) {
    if (resolved.setting.timed_only || is_what_if(resolved.setting.key)) return true;
    const Settings::Resolved* const own = run.setting(resolved.setting.key);
    return resolved.text == (own != nullptr ? own->text : resolved.setting.fallback);
  });
}

// A size that was typed may be a rounded one.
bool is_same_size(uint64_t one, uint64_t other) {
  return std::max(one, other) - std::min(one, other) <= other / 100;
}

// The slots of one part of a cache, and which of them blocks have asked for.
class Slots {
 public:
  Slots(const Run& run, Competing part)
      : compresses_(run.caches_compressed()), buckets_(run.buckets()) {
    if (part != Competing::others) classes_ = run.empty_state.tiers.back().classes;
    is_used_.resize(classes_.size());
  }

  // Returns the bytes that the block takes, or 0 if it is too big.
  uint64_t take(const Access& row) {
    const uint32_t size = compresses_ ? in_compressed_form(row).size : row.size;
    if (classes_.empty()) return size;
    const auto slot = std::ranges::lower_bound(classes_, size, {}, &SlotClass::slot_size);
    if (slot == classes_.end()) return 0;
    is_used_[static_cast<size_t>(slot - classes_.begin())] = true;
    return slot->slot_size;
  }

  // Each size of slot keeps a bucket, even if no block has that size.
  double idle_bytes() const {
    int64_t bytes = 0;
    for (size_t i = 0; i < classes_.size(); ++i)
      bytes += is_used_[i] ? 0 : classes_[i].space.stranded + classes_[i].space.tail;
    return static_cast<double>(bytes);
  }

  // Buckets are in doubt only where two sizes of slot compete for them.
  double share_in_doubt() const {
    if (std::ranges::count(is_used_, true) < 2) return 0;
    return ratio(threshold::buckets_in_doubt, buckets_);
  }

 private:
  bool compresses_;
  double buckets_;
  std::vector<SlotClass> classes_;
  std::vector<bool> is_used_;
};

uint64_t capacity_for(const Run& run, Competing part) {
  return (part != Competing::others ? run.replayed_capacity() : 0) +
         (part != Competing::data ? run.replayed_l1_capacity() : 0);
}

double bytes_of(const std::vector<Access>& rows) {
  double bytes = 0;
  for (const Access& row : rows) bytes += row.size;
  return bytes;
}

}  // namespace

// How the blocks of a trace lie in one part of a cache. Bytes are the cache's own.
struct StartRoom::Fit {
  double usable = 0;
  double listed = 0;
  double unlisted = 0;
  double bytes_per_byte = 1;  // that the unlisted blocks take
  double cacheable_share = 1;
  double share_in_doubt = 0;

  // A cache that holds all the blocks never evicts, so it can be quite full.
  double unused() const {
    return (listed + unlisted <= usable ? 1 : threshold::mean_fill) * usable - listed;
  }
};

StartRoom::StartRoom(const TraceSummary& head, const ReplayOptions& options)
    : listed_cache_(listed_cache_of(head)),
      recorded_(options.recorded),
      starts_cold_(options.starts_cold),
      recut_factor_(options.recut_factor) {}

template <class Part>
bool StartRoom::what_ifs_change(const Run& run, Part part) const {
  return recorded_ && std::ranges::any_of(recorded_->stores, [&](const Store& store) {
           return std::invoke(part, CacheConfig(*recorded_, store, {}, run.release)) !=
                  std::invoke(part, CacheConfig(*recorded_, store, run.what_ifs, run.release));
         });
}

// Only its size may differ.
bool StartRoom::works_as_listed(const Run& run) const {
  return listed_cache_ && !recut_factor_ && run.policy == listed_cache_->policy &&
         has_settings_of(run, *listed_cache_) && has_settings_of(*listed_cache_, run) &&
         !what_ifs_change(run, std::identity());
}

bool StartRoom::is_listed_cache(const Run& run) const {
  return works_as_listed(run) && is_same_size(run.capacity, listed_cache_->capacity) &&
         is_same_size(run.l1_capacity, listed_cache_->l1_capacity);
}

Range StartRoom::drift(const Run& run) const {
  if (is_listed_cache(run)) return {};
  // A listing says little of a cache that ranks its blocks in another way.
  if (!listed_cache_ || run.policy != listed_cache_->policy ||
      what_ifs_change(run, &CacheConfig::in_memory))
    return {1, 1};
  const Run& listed = *listed_cache_;
  // Larger blocks leave room for fewer of the listed ones, just as a smaller cache does.
  if ((run.capacity < listed.capacity && !is_same_size(run.capacity, listed.capacity)) ||
      recut_factor_.value_or(1) < 1)
    return {threshold::drift, threshold::drift_if_smaller};
  // A cache that is only larger would have held the listed blocks too.
  const bool has_grown = works_as_listed(run) && run.l1_capacity >= listed.l1_capacity;
  return {threshold::drift, has_grown ? 0 : threshold::drift};
}

// Gives the sampled rows that would still reach the cache. A block that was read without caching
// counts too, as an earlier read may have cached it.
std::vector<Access> StartRoom::with_what_ifs(const Run& run, const BlockSample& blocks) const {
  std::vector<Access> rows = blocks.rows();
  if (run.what_ifs.empty() || !recorded_) return rows;
  for (Access& row : rows) {
    row.block = 0;
    row.flags &= ~Access::no_caching_flag;
  }
  std::vector<Access> kept;
  const auto keep = [&](std::span<const Access> rewritten) {
    std::ranges::copy_if(rewritten, std::back_inserter(kept), &Access::caching);
  };
  const Names no_files;
  const Catalog no_blocks(no_files);
  Rewriter rewriter(run.what_ifs, *recorded_, run.release, no_blocks, {keep, {}});
  rewriter.grow(1);
  rewriter.replay(rows);
  return kept;
}

StartRoom::Fit StartRoom::fit(const Run& run, Competing part, const BlockSample& listed,
                              const BlockSample& unlisted) const {
  Slots slots(run, part);
  Fit fit;
  for (const Access& row : with_what_ifs(run, listed))
    fit.listed += static_cast<double>(slots.take(row));
  fit.listed *= ratio(listed.bytes(), bytes_of(listed.rows()));

  const std::vector<Access> offered = with_what_ifs(run, unlisted);
  uint64_t taken = 0;
  uint64_t cacheable = 0;
  for (const Access& row : offered) {
    const uint64_t bytes = slots.take(row);
    taken += bytes;
    cacheable += bytes > 0 || row.size == 0 ? 1 : 0;
  }
  if (const double bytes = bytes_of(unlisted.rows()); bytes > 0) {
    fit.bytes_per_byte = ratio(taken, bytes);
    fit.unlisted = fit.bytes_per_byte * static_cast<double>(unlisted.bytes());
    fit.cacheable_share = ratio(cacheable, unlisted.rows().size());
    // A listing does not say which blocks a scan brought, so the first reads stand for it.
    if (run.what_ifs.needs().scans) fit.listed *= ratio(bytes_of(offered), bytes);
  }
  fit.usable = std::max(0.0, static_cast<double>(capacity_for(run, part)) - slots.idle_bytes());
  fit.share_in_doubt = slots.share_in_doubt();
  return fit;
}

Room StartRoom::of(const Run& run, Competing part, const BlockSample& listed,
                   const BlockSample& unlisted) const {
  const Fit own = fit(run, part, listed, unlisted);
  const double whole = ratio(own.usable, own.bytes_per_byte);
  if (starts_cold_ || is_listed_cache(run)) return {whole};
  double unseen = listed.blocks() > 0 || listed_cache_ ? own.unused() : own.usable;
  // A listing does not say which pieces of its blocks were ever read. The others would have left
  // their room to blocks that it lacks.
  if (recut_factor_.value_or(1) > 1) unseen += own.listed * (1 - 1 / *recut_factor_);
  // Room that the listed cache had and did not use is known to be empty, unless this cache takes
  // blocks that the other never got.
  if (listed_cache_ && !run.what_ifs.needs().files) {
    const bool is_split = listed_cache_->about().splits_by_type;
    const Fit other = fit(*listed_cache_, is_split ? part : Competing::all, listed, unlisted);
    const bool is_comparable = is_split || part == Competing::all;
    if (is_comparable && other.cacheable_share >= own.cacheable_share)
      unseen -= std::max(0.0, other.unused());
  }
  return {whole, ratio(std::max(0.0, unseen), own.bytes_per_byte), own.cacheable_share,
          listed.blocks() > 0 ? own.share_in_doubt : 0};
}

}  // namespace bcsim
