#include "traces/formats/request.hpp"

#include <algorithm>
#include <array>

#include "common/error.hpp"

namespace bcsim {
namespace {

constexpr uint64_t most_rows_of_request = uint64_t{1} << 22;

struct WriteRule {
  std::string_view name;
  std::optional<Op> op;
  std::string_view assumption;
  bool replaces = false;
};

constexpr std::array<WriteRule, 5> write_rules = {{
    {"ignore", std::nullopt, "writes are left out (--writes ignore)"},
    {"read", Op::read, "writes count as reads (--writes read)"},
    {"insert", Op::insert, "writes put their blocks in the cache (--writes insert)"},
    {"replace", Op::insert, "writes replace their entries, size included (--writes replace)", true},
    {"evict", Op::evict, "writes drop their blocks from the cache (--writes evict)"},
}};

const WriteRule& write_rule(std::string_view name) {
  const auto* const rule = std::ranges::find(write_rules, name, &WriteRule::name);
  if (rule == write_rules.end()) {
    fail("--writes {} is unknown; use replace, ignore, read, insert or evict", quoted_value(name));
  }
  return *rule;
}

void check_row_count(__uint128_t rows) {
  if (rows > most_rows_of_request) {
    fail("one request covers more than {} blocks, so its length or count is in the wrong unit",
         format_count(most_rows_of_request));
  }
}

}  // namespace

void Request::set_range(uint64_t offset, uint64_t length, uint32_t block_size) {
  if (length > UINT64_MAX - offset) fail("the range ends beyond 2^64 bytes");
  const uint64_t first = offset / block_size;
  const uint64_t count = length == 0 ? 0 : (offset + length - 1) / block_size - first + 1;
  set_run(first * block_size, count, block_size);
  set_size(block_size);
}

void Request::set_run(uint64_t first, uint64_t count, uint32_t step) {
  check_row_count(count);
  if (count > 0 && (count - 1) * step > UINT64_MAX - first) fail("the range ends beyond 2^64");
  key.offset = first;
  blocks = static_cast<uint32_t>(count);
  stride = step;
}

void Request::set_repeats(uint64_t count) {
  check_row_count(__uint128_t{count} * blocks);
  repeats = blocks == 0 ? 0 : static_cast<uint32_t>(count);
}

void Request::refuse_size(uint64_t bytes) {
  fail("a block of {} bytes is over the limit of 4 GiB", format_count(bytes));
}

uint64_t in_bytes(uint64_t count, uint64_t unit) {
  uint64_t bytes = 0;
  if (__builtin_mul_overflow(count, unit, &bytes)) {
    fail("{} units of {} bytes are more than 2^64 bytes", count, unit);
  }
  return bytes;
}

void check_writes(std::string_view writes) {
  if (!writes.empty()) write_rule(writes);
}

RequestSource::RequestSource(ReaderContext& context, std::string_view default_writes)
    : context_(context) {
  const std::string& chosen = context.options().writes;
  const WriteRule& rule = write_rule(chosen.empty() ? default_writes : chosen);
  write_op_ = rule.op;
  writes_replace_ = rule.replaces;
  write_assumption_ = rule.assumption;
}

size_t RequestSource::read(std::span<Access> rows, std::span<BlockKey> keys) {
  size_t filled = 0;
  while (filled < rows.size()) {
    if (pending_.empty()) pending_ = next_in_bulk(rows.size() - filled);
    if (pending_.empty()) {
      if (!next(single_ = {})) break;
      pending_ = {&single_, 1};
    }
    size_t done = 0;
    for (Request& request : pending_) {
      if (filled == rows.size()) break;
      if (request.blocks == 1 && request.repeats == 1 && !request.replaces) [[likely]] {
        rows[filled] = request.access;
        keys[filled++] = request.key;
      } else {
        filled += expand(request, rows.subspan(filled), keys.subspan(filled));
        if (request.blocks > 0 && request.repeats > 0) break;
      }
      ++done;
    }
    pending_ = pending_.subspan(done);
  }
  return filled;
}

size_t RequestSource::expand(Request& request, std::span<Access> rows, std::span<BlockKey> keys) {
  size_t filled = 0;
  while (filled < rows.size() && request.blocks > 0 && request.repeats > 0) {
    rows[filled] = request.access;
    keys[filled++] = {request.key.offset + next_block_ * request.stride, request.key.file};
    has_evicted_ = request.replaces && !has_evicted_;
    if (has_evicted_) {
      rows[filled - 1].op = Op::evict;
    } else if (++next_block_ == request.blocks) {
      next_block_ = 0;
      --request.repeats;
    }
  }
  return filled;
}

void RequestSource::settle_write(Request& request) {
  if (!write_assumption_.empty()) context_.assume(std::exchange(write_assumption_, {}));
  if (write_op_) {
    request.access.op = *write_op_;
    request.replaces = writes_replace_;
  } else {
    request.repeats = 0;
  }
}

void RequestSource::leave_out(Request& request) const {
  context_.assume("requests that neither read nor write are left out");
  request.repeats = 0;
}

void RequestSource::assume_ranges() const {
  context_.assume(fmt::format(
      "byte ranges are split into aligned blocks of {} (--block-size); an empty range has none",
      format_bytes(context_.options().block_size)));
}

}  // namespace bcsim
