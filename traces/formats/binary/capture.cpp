#include "traces/formats/binary/capture.hpp"

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "common/error.hpp"
#include "common/units.hpp"
#include "traces/block_hash.hpp"
#include "traces/formats/binary/capture_fields.hpp"
#include "traces/formats/binary/capture_frames.hpp"
#include "traces/formats/binary/capture_listing.hpp"
#include "traces/formats/binary/capture_notes.hpp"
#include "traces/io/byte_cursor.hpp"
#include "traces/io/encoding.hpp"
#include "traces/notes.hpp"

namespace bcsim {
namespace {

class CaptureSource final : public RowSource {
 public:
  CaptureSource(Input input, ReaderContext& context)
      : frames_(std::move(input), context), context_(context), has_rows_(context.has_rows()) {}

  size_t read(std::span<Access> rows, std::span<BlockKey> keys) override {
    size_t count = 0;
    while (count == 0 && !rows.empty()) {
      if (!listing_.empty()) {
        count = give_residents(rows, keys);
      } else if (notes_.empty() && !has_record()) {
        break;
      } else if (notes_.empty() && next_tag() == listing_tag) {
        count = take_listing(rows.front(), keys.front());
      } else {
        count = at_place(frames_.place(), [&] { return take_records(rows, keys); });
      }
      if (frames_.was_denser()) count = thin_out(rows.first(count), keys);
    }
    has_rows_ |= count > 0;
    return count;
  }

  double progress() const override { return frames_.progress(); }

 private:
  // Any lower tag is the Op of a row.
  enum Tag : uint8_t {
    file_tag = 32,
    listing_tag,
    dropped_tag,
    warning_tag,
    rate_tag,
    store_tag,
    range_tag = 64,
    read_tag = 128
  };
  // In a range's tag.
  enum RangeBit : uint8_t { stepped_bit = 1, spelled_bit = 2, range_bits = 3 };
  // In a read's tag.
  enum ReadBit : uint8_t {
    in_memory_bit = 1,
    no_caching_bit = 2,
    hit_bit = 4,
    untyped_bit = 8,
    described_bit = 16,
    known_bits = read_tag | 31,
  };

  bool has_record() {
    if (has_outrun_its_rate_) return false;
    if (!frame_.empty()) return true;
    const auto next = frames_.next();
    if (next) frame_ = ByteCursor(*next);
    return next.has_value();
  }

  uint8_t next_tag() const { return ByteCursor(frame_).fixed<uint8_t>(); }

  // Stops at the end of the frame, or before a listing.
  size_t take_records(std::span<Access> rows, std::span<BlockKey> keys) {
    size_t count = 0;
    while (count < rows.size()) {
      if (!notes_.empty()) [[unlikely]] {
        notes_.give(rows[count], keys[count]);
        ++count;
        continue;
      }
      if (frame_.empty() || next_tag() == listing_tag) break;
      const auto tag = frame_.fixed<uint8_t>();
      if (tag >= read_tag) [[likely]] {
        take_read(tag, rows[count], keys[count]);
        ++count;
      } else if (tag <= static_cast<uint8_t>(Op::close)) {
        take_event(static_cast<Op>(tag), rows[count], keys[count]);
        ++count;
      } else {
        take_other(tag);
      }
    }
    return count;
  }

  size_t thin_out(std::span<Access> rows, std::span<BlockKey> keys) {
    size_t kept = 0;
    for (size_t i = 0; i < rows.size(); ++i) {
      if (!hash_.keeps(rows[i], keys[i], frames_.sample_rate())) continue;
      rows[kept] = rows[i];
      keys[kept++] = keys[i];
    }
    return kept;
  }

  void take_read(uint8_t tag, Access& row, BlockKey& key) {
    row = {};
    row.time = fields_.time();
    CaptureFields::Block& block = recent_blocks_[frame_.fixed<uint16_t>()];
    if ((tag & described_bit) != 0) block = fields_.block();
    if (!block.is_set || (tag & ~known_bits) != 0) fail("a read refers to nothing");
    block.describe(row, key);
    row.flags = static_cast<uint8_t>(
        ((tag & in_memory_bit) != 0 ? Access::in_memory_flag : 0) |
        ((tag & no_caching_bit) != 0 ? Access::no_caching_flag : 0) |
        ((tag & hit_bit) != 0 ? Access::observed_hit_flag : Access::observed_miss_flag));
    if ((tag & untyped_bit) != 0) row.set_untyped();
  }

  [[gnu::noinline]] void take_event(Op op, Access& row, BlockKey& key) {
    row = {};
    row.op = op;
    if (op == Op::read || op == Op::restart || op == Op::resident) {
      fail("a record is of no known kind, or out of place");
    }
    row.time = fields_.time();
    row.set_cause(static_cast<Cause>(fields_.byte_below(cause_names.size())));
    row.flags = fields_.byte_below(2) != 0 ? Access::in_memory_flag : 0;
    if (row.introduces_block()) {
      fields_.block().describe(row, key);
      return;
    }
    const CaptureFields::File file = fields_.file();
    key = {op == Op::evict ? frame_.varint() : 0, file.name};
    if (!row.is_file_event()) return;
    row.tenant = file.tenant;
    row.family = file.family;
    const uint32_t data_blocks = fields_.number32();
    row.set_file_totals(data_blocks, in_kib(frame_.varint()));
  }

  [[gnu::noinline]] void take_other(uint8_t tag) {
    if (tag == file_tag) {
      CaptureFields::File file;
      file.name = context_.notes().files.intern(as_utf8(frame_.text()));
      file.tenant = context_.tenant(as_utf8(frame_.text()));
      file.family = context_.family(as_utf8(frame_.text()));
      fields_.add_file(file);
    } else if (tag == dropped_tag) {
      context_.notes().dropped_rows += frame_.varint();
    } else if (tag == warning_tag) {
      context_.warn(as_utf8(frame_.text()));
    } else if (frames_.version() > 1) {
      take_from_version_2(tag);
    } else {
      fail("a record is of no known kind");
    }
  }

  void take_from_version_2(uint8_t tag) {
    if (tag == store_tag) {
      notes_.take_store();
    } else if (tag == rate_tag) {
      // A capture that is still running may lower its rate after the first frame was read.
      has_outrun_its_rate_ = parse_number(frame_.text()) < frames_.sample_rate();
      if (has_outrun_its_rate_) frame_ = ByteCursor({});
    } else if ((tag & ~range_bits) == range_tag) {
      CaptureFields::Block block{.is_set = true};
      if ((tag & spelled_bit) != 0) {
        block.file = fields_.file();
        block.offset = frame_.varint();
      } else {
        block = recent_blocks_[frame_.fixed<uint16_t>()];
      }
      if (!block.is_set) fail("a range refers to nothing");
      notes_.take_range(block, (tag & stepped_bit) != 0);
    } else {
      notes_.take(Op{tag});
    }
  }

  // A listing after other rows follows a gap in the capture, so it gives one row: a restart.
  size_t take_listing(Access& restart, BlockKey& key) {
    frame_.fixed<uint8_t>();
    const Nanos time = at_place(frames_.place(), [&] { return fields_.time(); });
    const auto resident_tag = static_cast<uint8_t>(Op::resident);
    const std::array<uint8_t, 5> of_a_listing = {resident_tag, file_tag, warning_tag, rate_tag,
                                                 store_tag};
    while (has_record() && std::ranges::count(of_a_listing, next_tag()) > 0) {
      try {
        const auto tag = frame_.fixed<uint8_t>();
        tag == resident_tag ? take_resident(time) : take_other(tag);
      } catch (const InputError& error) {
        fail("{}: {}", frames_.place(), error.what());
      }
    }
    listing_.sort();
    if (!has_rows_) {
      context_.set_listed();
      return 0;
    }
    restart = {};
    restart.op = Op::restart;
    restart.time = time;
    key = {};
    return 1;
  }

  void take_resident(Nanos time) {
    CaptureListing::Resident resident;
    const size_t tier = fields_.byte_below(CaptureListing::tiers);
    const auto priority = static_cast<Priority>(fields_.byte_below(priority_names.size()));
    resident.last_use = frame_.varint();
    fields_.block().describe(resident.row, resident.key);
    resident.row.op = Op::resident;
    resident.row.time = time;
    resident.row.flags = priority == Priority::memory ? Access::in_memory_flag : 0;
    resident.row.set_priority(priority);
    listing_.add(tier, resident);
  }

  size_t give_residents(std::span<Access> rows, std::span<BlockKey> keys) {
    size_t count = 0;
    for (; count < rows.size() && !listing_.empty(); ++count) {
      const CaptureListing::Resident resident = listing_.take();
      rows[count] = resident.row;
      keys[count] = resident.key;
    }
    return count;
  }

  CaptureFrames frames_;
  ReaderContext& context_;
  bool has_rows_;  // from this file or an earlier one
  ByteCursor frame_{{}};
  CaptureFields fields_{frame_};
  std::vector<CaptureFields::Block> recent_blocks_{size_t{1} << 16};  // by slot
  CaptureListing listing_;                                            // those not yet given
  CaptureNotes notes_{frame_, fields_, context_};
  BlockHash hash_{context_.notes().files};
  bool has_outrun_its_rate_ = false;
};

}  // namespace

Format capture_format() {
  return {"capture", "what the capture agent's command writes",
          [](const Head& head) {
            return head.bytes.starts_with(capture_signature) ? Match::certain : Match::none;
          },
          [](Input input, const Head&, ReaderContext& context) {
            return std::make_unique<CaptureSource>(std::move(input), context);
          }};
}

}  // namespace bcsim
