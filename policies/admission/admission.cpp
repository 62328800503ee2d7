#include "policies/admission/admission.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <utility>

#include "policies/admission/rule.hpp"
#include "policies/classic/shared_settings.hpp"

namespace bcsim {
namespace {

using RuleMaker = std::function<std::unique_ptr<AdmissionRule>()>;

constexpr std::array<std::string_view, 3> admission_keys = {"bcsim.admission", "bcsim.l1.admission",
                                                            "bcsim.l2.admission"};

class AdmittingCache final : public Cache {
 public:
  AdmittingCache(std::unique_ptr<Cache> cache, RuleMaker make_rule, const Observer& observer)
      : cache_(std::move(cache)),
        make_rule_(std::move(make_rule)),
        rule_(make_rule_()),
        observer_(observer) {}

  void grow(uint32_t blocks) override {
    cache_->grow(blocks);
    rule_->grow(blocks_ = blocks);
  }

  void replay(std::span<const Access> rows) override { replay_rows(*this, observer_, rows); }

  bool lookup(const Access& access) override {
    rule_->note_read(access);
    return cache_->lookup(access);
  }

  void insert(const Access& access) override {
    const bool is_new = access.size > 0 && access.heap_size > 0 && !cache_->contains(access.block);
    if (!is_new || rule_->admits(access)) return cache_->insert(access);
    observer_.refused(access, Refusal::not_admitted);
    cache_->bypass(access);
  }

  // A listed block was admitted in its day, and read at least as often as its priority shows.
  void load(const Access& row) override {
    rule_->note_read(row);
    if (row.priority() == Priority::multi) rule_->note_read(row);
    cache_->load(row);
  }

  void restart() override {
    cache_->restart();
    rule_ = make_rule_();
    rule_->grow(blocks_);
  }

  void prefetch(BlockId block) const override { cache_->prefetch(block); }
  bool contains(BlockId block) const override { return cache_->contains(block); }
  void refresh(const Access& access) override { cache_->refresh(access); }
  void bypass(const Access& access) override { cache_->bypass(access); }
  bool remove(BlockId block) override { return cache_->remove(block); }
  void remove_file(BlockId newest_block) override { cache_->remove_file(newest_block); }
  void file_event(const Access& row) override { cache_->file_event(row); }
  bool stopped_prefetch(const Access& insert) const override {
    return cache_->stopped_prefetch(insert);
  }
  CacheState state() const override { return cache_->state(); }

 private:
  const std::unique_ptr<Cache> cache_;
  const RuleMaker make_rule_;
  std::unique_ptr<AdmissionRule> rule_;
  const Observer observer_;
  uint32_t blocks_ = 0;
};

// Empty if the rule is `none`. The parameters are shared by the whole cache and its tiers.
RuleMaker read_rule(const CacheContext& context) {
  Settings& settings = context.settings;
  const std::string rule =
      settings.choice({.key = admission_keys[context.tier],
                       .fallback = "none",
                       .help = "Which new blocks are let in; HBase has no such rule",
                       .dormant = true},
                      {"none", "second-read", "frequency", "size", "probability", "adaptsize"});
  const uint64_t capacity = context.capacity + context.l1_capacity;
  if (rule == "none") return {};
  if (rule == "second-read") return [] { return admit_after_reads(2, UINT64_MAX); };
  if (rule == "frequency") {
    const auto reads = static_cast<uint32_t>(settings.count(
        {"bcsim.admission.frequency.reads", "3", "Reads that admit a block", 1, 1e9}));
    const double window =
        settings.number({"bcsim.admission.frequency.window", "10",
                         "Bytes read, in capacities, after which counts are halved", 0.001, 1e6});
    const auto bytes =
        static_cast<uint64_t>(std::min(window * static_cast<double>(capacity), 0x1p63));
    return [=] { return admit_after_reads(reads, bytes); };
  }
  if (rule == "size") {
    const uint64_t largest =
        settings.bytes({"bcsim.admission.size.max", "131072", "Largest block admitted"});
    return [=] { return admit_up_to(largest); };
  }
  // The policy and the other tiers draw from the same seed, and must not get the same numbers.
  const Random random(seeded_random(context).next() + context.tier);
  if (rule == "probability") {
    const double probability =
        settings.number({"bcsim.admission.probability", "0.5", "Chance of admission", 0, 1});
    return [=] { return admit_by_chance(probability, random); };
  }
  const uint64_t interval = settings.count(
      {"bcsim.admission.adaptsize.interval", "250000", "Reads between tunings", 100});
  return [=] { return admit_by_adaptive_size(capacity, interval, random); };
}

}  // namespace

std::unique_ptr<Cache> with_admission(const CacheContext& context, std::unique_ptr<Cache> cache) {
  RuleMaker make_rule = read_rule(context);
  if (!make_rule) return cache;
  return std::make_unique<AdmittingCache>(std::move(cache), std::move(make_rule), context.observer);
}

bool uses_admission(const Settings& settings) {
  return std::ranges::any_of(settings.resolved(), [](const Settings::Resolved& each) {
    return std::ranges::count(admission_keys, each.setting.key) > 0 && each.text != "none";
  });
}

}  // namespace bcsim
