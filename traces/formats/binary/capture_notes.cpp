#include "traces/formats/binary/capture_notes.hpp"

#include "traces/io/encoding.hpp"
#include "traces/notes.hpp"

namespace bcsim {

void CaptureNotes::take_store() {
  CaptureFields::File& store = stores_.emplace_back();
  store.tenant = context_.tenant(as_utf8(frame_.text()));
  store.family = context_.family(as_utf8(frame_.text()));
}

void CaptureNotes::take_owner(Access& row) {
  const uint64_t number = frame_.varint();
  if (number >= stores_.size()) fail("a record refers to a store that has no name");
  row.tenant = stores_[number].tenant;
  row.family = stores_[number].family;
}

void CaptureNotes::take_totals() {
  const Nanos time = fields_.time();
  for (uint64_t left = frame_.varint(); left > 0; --left) {
    auto& [row, key] = waiting_.emplace_back(Access{.time = time}, BlockKey());
    take_owner(row);
    ReadKind{fields_.byte_below(ReadKind::count)}.put_in(row);
    const Total total{fields_.number32(), fields_.number32(), frame_.varint()};
    total.require_possible();
    total.put_in(row, key);
  }
}

void CaptureNotes::take(Op op) {
  if (op == Op::total) return take_totals();
  auto& [row, key] = waiting_.emplace_back(Access{.op = op}, BlockKey());
  if (op == Op::age) {
    key.file = fields_.file().name;
    row.size = fields_.number32();
    row.time = fields_.last_time();
    return;
  }
  if (op != Op::memstore && op != Op::flush) fail("a record is of no known kind");
  row.time = fields_.time();
  if (op == Op::flush) {
    row.set_cause(Cause{fields_.byte_below(cause_names.size())});
    take_owner(row);
  }
  for (uint32_t* figure : {&row.size, &row.heap_size, &row.disk_size})
    *figure = in_kib(frame_.varint());
}

void CaptureNotes::take_range(const CaptureFields::Block& block, bool is_stepped_into) {
  auto& [row, key] =
      waiting_.emplace_back(Access{.op = Op::used}, BlockKey{block.offset, block.file.name});
  row.time = fields_.last_time();
  row.tenant = block.file.tenant;
  row.family = block.file.family;
  UsedRange range{fields_.number32(), fields_.number32(), 0, is_stepped_into};
  if (__builtin_add_overflow(range.from, fields_.number32(), &range.to))
    fail("a size is out of range");
  range.put_in(row);
}

}  // namespace bcsim
