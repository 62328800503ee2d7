#include "traces/formats/binary/libcachesim.hpp"

#include <array>

#include "common/error.hpp"
#include "traces/formats/binary/oracle_general.hpp"
#include "traces/formats/binary/records.hpp"
#include "traces/formats/request.hpp"
#include "traces/io/little_endian.hpp"

namespace bcsim {
namespace {

// A little-endian number within a record. One of no bytes is 0.
struct RecordField {
  size_t offset = 0;
  size_t bytes = 0;

  uint64_t in(const char* record) const {
    const auto bits = load<uint64_t>(record + offset);  // Input's padding allows this
    return bytes == 8 ? bits : bits & ((uint64_t{1} << 8 * bytes) - 1);
  }
};

// In libCacheSim, 0 is "none given", 1 and 2 are gets, 12 is a read, and 255 is "unknown".
Verb verb_of_op(uint64_t op, const Verbs& chosen) {
  const bool reads = op <= 2 || op == 12 || op == 255;
  return chosen.find(std::to_string(op)).value_or(reads ? Verb::read : Verb::write);
}

// READ and WRITE, in their forms of 6, 10, 16 and 12 bytes.
Verb verb_of_scsi(uint64_t opcode, const Verbs& chosen) {
  if (const auto verb = chosen.find(fmt::format("{:02x}", opcode))) return *verb;
  const uint64_t form = opcode & ~uint64_t{2};
  if (form != 0x08 && form != 0x28 && form != 0x88 && form != 0xa8) return Verb::skip;
  return opcode == form ? Verb::read : Verb::write;
}

struct RecordLayout {
  size_t bytes;
  RecordField time, id, size, op, tenant;
  Nanos time_unit = second;
  Verb (*verb)(uint64_t op, const Verbs& chosen) = verb_of_op;
};

constexpr RecordLayout oracle_op_layout = {27, {0, 4}, {4, 8}, {12, 4}, {16, 1}, {17, 2}};
constexpr RecordLayout vscsi_1_layout = {32,      {24, 8}, {16, 8}, {4, 4},
                                         {12, 2}, {},      1000,    verb_of_scsi};
constexpr RecordLayout vscsi_2_layout = {40,     {24, 8}, {16, 8}, {8, 4},
                                         {0, 2}, {},      1000,    verb_of_scsi};

RecordLayout lcs_layout(uint64_t version) {
  if (version == 1) return {24, {0, 4}, {4, 8}, {12, 4}};
  if (version == 2) return {28, {0, 4}, {4, 8}, {12, 4}, {16, 1}, {17, 3}};
  const size_t feature_bytes = version == 3 ? 0 : size_t{4} << (version - 4);
  return {36 + feature_bytes, {0, 4}, {4, 8}, {12, 8}, {20, 1}, {21, 3}};
}

class RecordSource final : public RequestSource {
 public:
  RecordSource(Input input, ReaderContext& context, const RecordLayout& layout,
               uint64_t promised = 0)
      : RequestSource(context, "read"),
        records_(std::move(input), layout.bytes),
        layout_(layout),
        promised_(promised) {
    const Verbs chosen("", context.options().ops);
    for (size_t op = 0; op < verbs_.size(); ++op) verbs_[op] = layout.verb(op, chosen);
  }

  double progress() const override { return records_.input().progress(); }

 private:
  bool next(Request& request) override {
    const std::string_view record = records_.take(1);
    if (record.empty()) {
      if (promised_ != 0 && promised_ != taken_) {
        fail(
            "{}: the header promises {} records but there are {}, so the file is truncated or "
            "damaged; copy it again",
            records_.input().name(), format_count(promised_), format_count(taken_));
      }
      return false;
    }
    ++taken_;
    try {
      decode(record.data(), request);
    } catch (const InputError& fault) {
      context().reject_row(records_.place(), fault.what());
      request.repeats = 0;
    }
    return true;
  }

  void decode(const char* record, Request& request) {
    if (__builtin_mul_overflow(layout_.time.in(record), layout_.time_unit, &request.access.time)) {
      fail("the time is out of range");
    }
    request.key.offset = layout_.id.in(record);
    request.set_size(layout_.size.in(record));
    if (const uint64_t tenant = layout_.tenant.in(record)) {
      request.access.tenant = context().tenant(std::to_string(tenant));
    }
    const uint64_t op = layout_.op.in(record);
    settle(op < verbs_.size() ? verbs_[op] : Verb::skip, request);
  }

  Records records_;
  RecordLayout layout_;
  std::array<Verb, 256> verbs_;  // by op
  uint64_t promised_;            // 0 if nothing says how many records there are
  uint64_t taken_ = 0;
};

// Each record has its version, in a byte that is elsewhere in the other version.
const RecordLayout* vscsi_layout_of(const Head& head) {
  for (const RecordLayout* const layout : {&vscsi_2_layout, &vscsi_1_layout}) {
    const char version = layout == &vscsi_2_layout ? 2 : 1;
    size_t sound = 0;
    for (size_t at = 0; at + layout->bytes <= head.bytes.size(); at += layout->bytes) {
      const char* const op = head.bytes.data() + at + layout->op.offset;
      sound += static_cast<size_t>(op[0] != 0 && op[1] == 0 && op[3] == version);
    }
    if (sound > 0 && 10 * sound >= 9 * (head.bytes.size() / layout->bytes)) return layout;
  }
  return nullptr;
}

constexpr uint64_t lcs_magic = 0x123456789abcdef0;

bool has_lcs_magic(const Head& head, size_t offset) {
  return head.bytes.size() >= offset + 8 && load<uint64_t>(head.bytes.data() + offset) == lcs_magic;
}

std::unique_ptr<RowSource> open_lcs(Input input, const Head& head, ReaderContext& context) {
  constexpr size_t header_bytes = 8192;
  if (!has_lcs_magic(head, 0) || !has_lcs_magic(head, header_bytes - 8)) {
    fail(
        "{}: the lcs header is truncated, damaged, or of an early draft; convert the trace "
        "again with libCacheSim",
        input.name());
  }
  const auto version = load<uint64_t>(head.bytes.data() + 8);
  if (version < 1 || version > 8) {
    fail("{}: lcs version {} is unknown; convert it to one of 1 to 8", input.name(), version);
  }
  if (version > 2) context.assume("lifetimes (TTLs) and features are left out");
  input.skip(header_bytes);
  return std::make_unique<RecordSource>(std::move(input), context, lcs_layout(version),
                                        load<uint64_t>(head.bytes.data() + 24));
}

}  // namespace

Format oracle_op_format() {
  return {"oracleGeneralOpNS", "libCacheSim's 27-byte records, with op and namespace",
          [](const Head& head) {
            const bool whole =
                !head.is_whole_file || head.bytes.size() % oracle_op_layout.bytes == 0;
            return whole && looks_like_oracle_records(head, oracle_op_layout.bytes) &&
                           !looks_like_oracle_records(head, oracle_record_bytes)
                       ? Match::likely
                       : Match::none;
          },
          [](Input input, const Head& head, ReaderContext& context) {
            head.require_binary(input);
            return std::make_unique<RecordSource>(std::move(input), context, oracle_op_layout);
          },
          Format::with_ops};
}

Format lcs_format() {
  return {"lcs", "libCacheSim's own format, versions 1 to 8",
          [](const Head& head) { return has_lcs_magic(head, 0) ? Match::certain : Match::none; },
          open_lcs, Format::with_ops};
}

Format vscsi_format() {
  return {"vscsi", "VMware's vscsiStats records, versions 1 and 2",
          [](const Head& head) { return vscsi_layout_of(head) ? Match::certain : Match::none; },
          [](Input input, const Head& head, ReaderContext& context) {
            const RecordLayout* const layout = vscsi_layout_of(head);
            if (layout == nullptr) {
              fail("{}: these are not vscsi records; leave out --format", input.name());
            }
            context.assume("as in libCacheSim, a request is one block, keyed by its first sector");
            return std::make_unique<RecordSource>(std::move(input), context, *layout);
          },
          Format::with_ops};
}

}  // namespace bcsim
