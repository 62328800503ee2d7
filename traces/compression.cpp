#include "traces/compression.hpp"

#include <algorithm>

#include "common/text.hpp"

namespace bcsim {

Access in_compressed_form(Access access) {
  if (!access.about_block() || access.category() != Category::data || access.size == 0)
    return access;
  const uint64_t wrapping = std::max(access.heap_size, access.size) - access.size;
  access.heap_size =
      static_cast<uint32_t>(std::min<uint64_t>(access.disk_size + wrapping, UINT32_MAX));
  access.size = access.disk_size;
  return access;
}

OwnCompression::Value OwnCompression::value_of(const Access& row) {
  if (row.tenant >= values_.size()) values_.resize(row.tenant + 1);
  if (row.family >= values_[row.tenant].size()) values_[row.tenant].resize(row.family + 1);
  Value& value = values_[row.tenant][row.family];
  if (value != Value::unread) return value;
  const ServerSetup::Properties* const stated =
      notes_.setup.value().find(notes_.tenants[row.tenant], notes_.families[row.family]);
  if (stated == nullptr || !stated->contains(cache_compressed_key)) return value = Value::inherited;
  return value =
             lower_case(trim(stated->at(cache_compressed_key))) == "true" ? Value::on : Value::off;
}

void OwnCompression::apply(std::span<Access> rows) {
  if (!is_stated_) {
    is_stated_ = notes_.setup && notes_.setup->has_family_with([](const auto& own) {
      return own.contains(cache_compressed_key);
    });
  }
  if (!*is_stated_) return;
  for (Access& row : rows) {
    if (!row.about_block() || row.category() != Category::data) continue;
    const Value value = value_of(row);
    if (value == Value::on) row = in_compressed_form(row);
    if (value == Value::off) row.disk_size = row.size;
  }
}

}  // namespace bcsim
