#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "traces/formats/reader_context.hpp"
#include "traces/formats/verbs.hpp"

namespace bcsim {

// One line or record of a file. It stands for `repeats` times `blocks` rows, perhaps none.
struct Request {
  Access access;
  BlockKey key;
  uint32_t blocks = 1;
  uint32_t stride = 0;  // from one block's offset to the next
  uint32_t repeats = 1;
  Verb verb = Verb::read;  // for a parser to hand on to settle()
  bool replaces = false;   // each of the rows follows an `evict` of its block

  void set_size(uint64_t bytes) {
    access.size = access.heap_size = access.disk_size = block_bytes(bytes);
  }
  // Covers the range with aligned blocks, each keyed by its byte offset.
  void set_range(uint64_t offset, uint64_t length, uint32_t block_size);
  void set_run(uint64_t first, uint64_t count, uint32_t step);
  void set_repeats(uint64_t count);

  static uint32_t block_bytes(uint64_t bytes) {
    if (bytes > UINT32_MAX) refuse_size(bytes);
    return static_cast<uint32_t>(bytes);
  }

 private:
  [[noreturn]] static void refuse_size(uint64_t bytes);
};

inline constexpr uint64_t sector_bytes = 512;
uint64_t in_bytes(uint64_t count, uint64_t unit);

// The base of all formats that are not decoded in bulk.
class RequestSource : public RowSource {
 public:
  // `default_writes` is the format's own value for --writes.
  RequestSource(ReaderContext& context, std::string_view default_writes);

  size_t read(std::span<Access> rows, std::span<BlockKey> keys) final;

 protected:
  // Fills in a default request; false at the end.
  virtual bool next(Request& request) = 0;
  // A quicker way to the next requests, which is tried first and may always give none.
  virtual std::span<Request> next_in_bulk(size_t /*at_most*/) { return {}; }

  ReaderContext& context() const { return context_; }
  // Gives the request its op, a write as --writes says, or leaves it out. Call it last.
  void settle(Verb verb, Request& request) {
    if (verb < Verb::write) {
      request.access.op = static_cast<Op>(verb);
    } else {
      verb == Verb::write ? settle_write(request) : leave_out(request);
    }
  }
  void assume_ranges() const;

 private:
  void settle_write(Request& request);
  void leave_out(Request& request) const;
  size_t expand(Request& request, std::span<Access> rows, std::span<BlockKey> keys);

  ReaderContext& context_;
  std::string_view write_assumption_;  // empty once recorded
  std::optional<Op> write_op_;
  bool writes_replace_;
  Request single_;
  std::span<Request> pending_;
  // This belongs to the first pending request.
  uint64_t next_block_ = 0;
  bool has_evicted_ = false;
};

// Throws unless `writes` is empty or a value of --writes.
void check_writes(std::string_view writes);

}  // namespace bcsim
