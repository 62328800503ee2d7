#include "traces/edited_trace.hpp"

#include <algorithm>

#include "traces/formats/registry.hpp"

namespace bcsim {
namespace {

class EditedRows final : public RowSource {
 public:
  EditedRows(TraceOptions trace, TraceNotes& notes, RowEdit edit,
             std::function<void(double)> progress)
      : trace_(std::move(trace)),
        source_(open_rows(trace_, notes)),
        edit_(std::move(edit)),
        progress_(std::move(progress)) {}

  size_t read(std::span<Access> rows, std::span<BlockKey> keys) override {
    size_t kept = 0;
    while (kept == 0 && reads_left_ > 0) {
      const size_t wanted = std::min<uint64_t>({rows.size(), rows_per_step, reads_left_});
      const size_t count = source_->read(rows.first(wanted), keys.first(wanted));
      if (count == 0) break;
      for (size_t i = 0; i < count; ++i) {
        reads_left_ -= static_cast<uint64_t>(rows[i].op == Op::read);
        if (edit_ && !edit_(rows[i], keys[i])) continue;
        rows[kept] = rows[i];
        keys[kept++] = keys[i];
      }
    }
    if (progress_) progress_(progress());
    return kept;
  }

  double progress() const override { return source_->progress(); }

 private:
  const TraceOptions trace_;
  std::unique_ptr<RowSource> source_;
  RowEdit edit_;
  std::function<void(double)> progress_;
  uint64_t reads_left_ = trace_.limit.value_or(UINT64_MAX);
};

}  // namespace

TraceOptions edited_trace(const TraceOptions& trace, const RowEdit& edit,
                          const std::function<void(double)>& progress) {
  return {.paths = trace.paths, .rate = trace.rate, .generate = [=](TraceNotes& notes) {
            return std::make_unique<EditedRows>(trace, notes, edit, progress);
          }};
}

}  // namespace bcsim
