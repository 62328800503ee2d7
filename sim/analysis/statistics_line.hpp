// One line of a RegionServer's log, in any of the usual layouts.
#pragma once

#include "sim/analysis/counters.hpp"

namespace bcsim {

class StatisticsLine {
 public:
  explicit StatisticsLine(std::string_view text);

  bool has(std::string_view name) const { return value_of(name).has_value(); }
  bool is_of_bucket_cache() const { return has("failedBlockAdditions"); }
  Counters counters() const;  // throws InputError

  std::optional<double> seconds() const;
  // grep and pdsh put the name of a file or a host before each line. It is empty otherwise.
  std::string server() const;

 private:
  std::optional<std::string_view> value_of(std::string_view name) const;
  std::optional<double> count(const char* name) const;
  double required(const char* name) const;
  std::optional<double> bytes(const char* name) const;

  std::string text_;
};

}  // namespace bcsim
