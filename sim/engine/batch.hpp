#pragma once

#include <functional>
#include <span>
#include <variant>

#include "traces/plain_read.hpp"

namespace bcsim {

// Consecutive rows of a trace, shared by all runs.
struct Batch {
  std::span<const Access> rows;
  uint64_t reads = 0;
  uint32_t blocks = 0;  // every id in `rows` is below this
};

// A batch that has only plain reads.
struct PlainBatch : PlainReads {
  // For a target that has no quicker way with it.
  template <class Target>
  void feed_as_rows(Target& target) const {
    unpack([&](std::span<const Access> rows) { target.feed(Batch{rows, rows.size(), blocks}); });
  }

  uint32_t blocks = 0;
};

// A batch in the form in which a sweep holds it.
class AnyBatch {
 public:
  explicit AnyBatch(const Batch& batch = {}) : form_(batch) {}
  explicit AnyBatch(const PlainBatch& batch) : form_(batch) {}

  uint32_t blocks() const {
    return std::visit([](const auto& batch) { return batch.blocks; }, form_);
  }

  // `target` has feed(const Batch&), and may have feed_plain(const PlainBatch&).
  template <class Target>
  void feed_to(Target& target) const {
    if (const auto* batch = std::get_if<Batch>(&form_)) return target.feed(*batch);
    const auto& plain = std::get<PlainBatch>(form_);
    if constexpr (requires { target.feed_plain(plain); }) {
      target.feed_plain(plain);
    } else {
      plain.feed_as_rows(target);
    }
  }

 private:
  std::variant<Batch, PlainBatch> form_;
};

using BatchSink = std::function<void(const AnyBatch&)>;

// A target for AnyBatch::feed_to() that is only a function.
struct BatchWatcher {
  std::function<void(const Batch&)> feed;
};

// `target` must outlive the sink.
template <class Target>
BatchSink sink_into(Target& target) {
  return [&target](const AnyBatch& batch) { batch.feed_to(target); };
}

}  // namespace bcsim
