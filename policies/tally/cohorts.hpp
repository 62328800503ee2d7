#pragma once

#include <algorithm>

#include "policies/hbase/slot_sizes.hpp"
#include "traces/access.hpp"

namespace bcsim {

// A cohort is one tenant's blocks of one category and size class. Counting by cohort costs one
// update per access, and every breakdown is a sum of cohorts.
//
// A table uses few of its cohorts, so they are numbered as they first appear. Those without a
// tenant come first, by category and then by size class.
class Cohorts {
 public:
  explicit Cohorts(const std::vector<uint32_t>& slot_sizes)
      : sizes_(slot_sizes), classes_(static_cast<uint32_t>(slot_sizes.size() + 1)) {
    for (uint32_t kind = 0; kind < per_tenant_; ++kind) members_.push_back({0, kind});
  }

  const SlotSizes& sizes() const { return sizes_; }
  uint32_t classes() const { return classes_; }  // the last is for blocks larger than any slot

  uint32_t of(const Access& access) {
    const uint32_t kind =
        static_cast<uint32_t>(access.category()) * classes_ + sizes_.class_of(access.size);
    if (access.tenant == 0) return kind;
    const size_t place = size_t{access.tenant} * per_tenant_ + kind;
    if (place >= numbers_.size() || numbers_[place] == 0) [[unlikely]]
      add({access.tenant, kind}, place);
    return numbers_[place];
  }

  bool has_tenant(uint32_t cohort) const { return cohort >= per_tenant_; }
  TenantId tenant(uint32_t cohort) const { return members_[cohort].tenant; }
  uint32_t category(uint32_t cohort) const { return members_[cohort].kind / classes_; }
  uint32_t size_class(uint32_t cohort) const { return members_[cohort].kind % classes_; }

  // Those below `count`, by tenant, category and size class. Sums of floats follow this order, so
  // that they do not depend on the numbering.
  std::vector<uint32_t> in_order(size_t count) const {
    std::vector<uint32_t> cohorts;
    cohorts.reserve(count);
    for (uint32_t cohort = 0; cohort < count; ++cohort) cohorts.push_back(cohort);
    std::ranges::sort(cohorts, {}, [&](uint32_t cohort) {
      return std::pair(members_[cohort].tenant, members_[cohort].kind);
    });
    return cohorts;
  }

 private:
  struct Member {
    TenantId tenant;
    uint32_t kind;
  };

  [[gnu::noinline]] void add(Member member, size_t place) {
    numbers_.resize(std::max(numbers_.size(), place + 1));
    numbers_[place] = static_cast<uint32_t>(members_.size());
    members_.push_back(member);
  }

  SlotSizes sizes_;
  uint32_t classes_;
  uint32_t per_tenant_ = classes_ * static_cast<uint32_t>(category_names.size());
  std::vector<uint32_t> numbers_;  // by tenant and kind; 0 for a cohort that has not appeared
  std::vector<Member> members_;    // by cohort
};

}  // namespace bcsim
