#pragma once

#include <any>
#include <string>
#include <string_view>
#include <unordered_map>

#include "traces/rows.hpp"
#include "traces/trace_options.hpp"

namespace bcsim {

// What the readers of all the files of one trace share.
class ReaderContext {
 public:
  // Tenants beyond `most_tenants` count as one.
  ReaderContext(TraceOptions options, TraceNotes& notes, TenantId most_tenants = UINT16_MAX - 1);

  const TraceOptions& options() const { return options_; }
  TraceNotes& notes() { return notes_; }
  // How many threads may work beside the one that asks for rows.
  unsigned helper_threads() const;

  // Each text is recorded once.
  void assume(std::string_view text);
  void warn(std::string_view text);
  void withdraw_warning(std::string_view text);
  void assume_no_sizes();
  // Throws, or under --skip-bad-rows counts the row.
  void reject_row(std::string_view place, std::string_view fault);
  // Takes a file's own rate, 1 if it states none. Throws if an earlier file or --sample-rate had
  // another.
  void set_sample_rate(double rate);

  // The start of the trace is over: the set-up and the listing are now those of its first row.
  void begin_rows() { has_rows_ = true; }
  bool has_rows() const { return has_rows_; }
  void set_listed() { notes_.listed |= !has_rows_; }
  // The file counts all reads in `total` rows.
  void set_totals();
  // Throws if an earlier file was another sample.
  void set_sample_seed(uint64_t seed);
  // Adds whatever `part` states. After the first row, all but `measured` is only compared.
  void add_setup(const ServerSetup& part);

  // Throws InputError if there are too many.
  FamilyId family(std::string_view name);
  TenantId tenant(std::string_view name) {
    if (notes_.tenants.size() > most_tenants_) return known_or_other_tenant(name);
    return static_cast<TenantId>(notes_.tenants.intern(name));
  }

  // A format's own state, which carries over from one of its files to the next.
  template <class State>
  State& carried() {
    if (auto* const state = std::any_cast<State>(&carried_)) return *state;
    return carried_.emplace<State>(*this);
  }

 private:
  TenantId known_or_other_tenant(std::string_view name);

  TraceOptions options_;
  TraceNotes& notes_;
  TenantId most_tenants_;
  std::any carried_;
  bool has_sample_rate_ = false;
  bool has_rows_ = false;
  std::unordered_map<std::string_view, TenantId> known_tenants_;  // filled once there are too many
  TenantId other_tenant_ = 0;
};

// Throws InputError unless it is above 0 and at most 1.
double checked_sample_rate(double rate);

// A value from a file, in quotes, cut short and without control characters, for a message.
std::string quoted_value(std::string_view value);
// The same, whole and without quotes.
std::string printable(std::string_view value);
// A flag and its value as they would be typed in a shell, for a message that suggests them.
std::string quoted_option(std::string_view flag, std::string_view value);

}  // namespace bcsim
