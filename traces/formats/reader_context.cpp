#include "traces/formats/reader_context.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <thread>

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/io/encoding.hpp"

namespace bcsim {
namespace {

void note_once(std::vector<std::string>& notes, std::string_view text) {
  if (std::ranges::find(notes, text) == notes.end()) notes.emplace_back(text);
}

bool holds_part(const std::string& whole, const std::string& part) { return whole == part; }

template <class Value>
bool holds_part(const std::map<std::string, Value>& whole,
                const std::map<std::string, Value>& part) {
  return std::ranges::all_of(part, [&](const auto& item) {
    const auto found = whole.find(item.first);
    return found != whole.end() && holds_part(found->second, item.second);
  });
}

void add_part(std::string& whole, const std::string& part) { whole = part; }

template <class Value>
void add_part(std::map<std::string, Value>& whole, const std::map<std::string, Value>& part) {
  for (const auto& [key, value] : part) add_part(whole[key], value);
}

}  // namespace

ReaderContext::ReaderContext(TraceOptions options, TraceNotes& notes, TenantId most_tenants)
    : options_(std::move(options)), notes_(notes), most_tenants_(most_tenants) {
  if (options_.sample_rate) notes_.sample_rate = *options_.sample_rate;
}

// With more, they would only wait for the one that decompresses.
unsigned ReaderContext::helper_threads() const {
  const unsigned threads =
      options_.threads > 0 ? options_.threads : std::thread::hardware_concurrency();
  return std::clamp(threads, 1U, 5U) - 1;
}

void ReaderContext::assume(std::string_view text) { note_once(notes_.assumptions, text); }

void ReaderContext::warn(std::string_view text) { note_once(notes_.warnings, text); }

void ReaderContext::withdraw_warning(std::string_view text) { std::erase(notes_.warnings, text); }

void ReaderContext::assume_no_sizes() {
  assume(fmt::format("the trace has no sizes, so every block is {} (--block-size)",
                     format_bytes(options_.block_size)));
}

void ReaderContext::reject_row(std::string_view place, std::string_view fault) {
  if (!options_.skip_bad_rows) {
    fail("{}: {}; correct the row, or pass --skip-bad-rows", place, fault);
  }
  if (notes_.skipped_rows++ == 0) warn(fmt::format("the first bad row is {}: {}", place, fault));
}

void ReaderContext::set_sample_rate(double rate) {
  checked_sample_rate(rate);
  if (options_.sample_rate) {
    if (rate == 1 || std::abs(rate / notes_.sample_rate - 1) < 1e-9) return;
    fail("the trace states its own sample rate, {}; leave out --sample-rate", rate);
  }
  if (has_sample_rate_ && rate != notes_.sample_rate) {
    fail(
        "the sample rate changes from {} to {}; replay each capture by itself, or convert the "
        "denser with --sample {}",
        notes_.sample_rate, rate, std::min(rate, notes_.sample_rate));
  }
  has_sample_rate_ = true;
  notes_.sample_rate = rate;
}

void ReaderContext::set_totals() {
  notes_.has_notes = true;
  notes_.has_totals |= !has_rows_;
}

void ReaderContext::set_sample_seed(uint64_t seed) {
  if (has_rows_ && notes_.sample_rate < 1 && seed != notes_.sample_seed)
    fail("this sample has other blocks than the one before; make both with the same --seed");
  notes_.sample_seed = seed;
}

void ReaderContext::add_setup(const ServerSetup& part) {
  if (has_rows_ && !notes_.setup) {
    warn("the server's set-up is stated only after the first row, so it is not used");
    return;
  }
  ServerSetup& setup = notes_.setup ? *notes_.setup : notes_.setup.emplace();
  add_part(setup.measured, part.measured);
  bool differs = false;
  const auto take = [&](auto& known, const auto& stated, bool is_stated) {
    if (is_stated && !has_rows_) known = stated;
    differs |= is_stated && known != stated;
  };
  take(setup.release, part.release, !part.release.empty());
  take(setup.name, part.name, !part.name.empty());
  take(setup.heap, part.heap, part.heap.has_value());
  take(setup.xmx, part.xmx, part.xmx.has_value());
  take(setup.direct_memory, part.direct_memory, part.direct_memory.has_value());
  if (!has_rows_) {
    add_part(setup.properties, part.properties);
    add_part(setup.families, part.families);
  }
  if (differs || !holds_part(setup.properties, part.properties) ||
      !holds_part(setup.families, part.families)) {
    warn("the server's set-up changes during the trace; the one at its start is used");
  }
}

FamilyId ReaderContext::family(std::string_view name) {
  constexpr uint32_t most_families = std::numeric_limits<FamilyId>::max();
  const uint32_t id = notes_.families.intern(name);
  if (id > most_families) fail("the trace has over {} families", format_count(most_families));
  return static_cast<FamilyId>(id);
}

TenantId ReaderContext::known_or_other_tenant(std::string_view name) {
  for (auto id = static_cast<TenantId>(known_tenants_.size()); id <= most_tenants_; ++id) {
    known_tenants_[notes_.tenants[id]] = id;
  }
  if (const auto known = known_tenants_.find(name); known != known_tenants_.end()) {
    return known->second;
  }
  if (other_tenant_ == 0) {
    warn(fmt::format("only the first {} tenants are told apart; the rest count as '(other)'",
                     format_count(most_tenants_)));
    other_tenant_ = static_cast<TenantId>(notes_.tenants.intern("(other)"));
  }
  return other_tenant_;
}

double checked_sample_rate(double rate) {
  if (!std::isnormal(rate) || rate < 1e-9 || rate > 1) {
    fail("the sample rate must be a number above 0 and at most 1");
  }
  return rate;
}

std::string quoted_value(std::string_view value) {
  constexpr size_t longest = 60;
  size_t shown = std::min(value.size(), longest);
  while (shown > 0 && shown < value.size() && (value[shown] & 0xc0) == 0x80) --shown;
  const std::string text = printable(value.substr(0, shown));
  return fmt::format("'{}{}'", text, shown < value.size() ? "..." : "");
}

std::string printable(std::string_view value) { return terminal_safe(as_utf8(value)); }

std::string quoted_option(std::string_view flag, std::string_view value) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("=,+:._-/").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  if (std::ranges::all_of(value, is_plain)) return fmt::format("{} {}", flag, value);
  std::string quoted;
  for (const char letter : printable(value))
    quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return fmt::format("{} '{}'", flag, quoted);
}

}  // namespace bcsim
