#pragma once

#include "policies/hbase/slot_sizes.hpp"
#include "traces/access.hpp"

namespace bcsim {

// A cohort is one tenant's blocks of one category and size class. Counting by cohort costs one
// update per access, and every breakdown is a sum of cohorts.
class Cohorts {
 public:
  explicit Cohorts(const std::vector<uint32_t>& slot_sizes)
      : sizes_(slot_sizes), classes_(static_cast<uint32_t>(slot_sizes.size() + 1)) {}

  const SlotSizes& sizes() const { return sizes_; }
  uint32_t classes() const { return classes_; }  // the last is for blocks larger than any slot

  uint32_t of(const Access& access) const {
    return (access.tenant * categories + static_cast<uint32_t>(access.category())) * classes_ +
           sizes_.class_of(access.size);
  }

  uint32_t per_tenant() const { return classes_ * categories; }
  uint32_t tenant(uint32_t cohort) const { return cohort / per_tenant(); }
  uint32_t category(uint32_t cohort) const { return cohort / classes_ % categories; }
  uint32_t size_class(uint32_t cohort) const { return cohort % classes_; }

 private:
  static constexpr auto categories = static_cast<uint32_t>(category_names.size());

  SlotSizes sizes_;
  uint32_t classes_;
};

}  // namespace bcsim
