// Implements open_rows(): files and folders, one after another, as one trace.
#include <filesystem>
#include <utility>

#include "common/error.hpp"
#include "traces/formats/early_files.hpp"
#include "traces/formats/interleave.hpp"
#include "traces/formats/listing_order.hpp"
#include "traces/formats/registry.hpp"
#include "traces/formats/request.hpp"
#include "traces/io/folders.hpp"

namespace bcsim {
namespace {

class FileSequence final : public RowSource {
 public:
  FileSequence(const TraceOptions& options, TraceNotes& notes)
      : context_(options, notes),
        files_(options.spooled_files.empty() ? files_of(options.paths) : options.spooled_files) {
    check_writes(options.writes);
    Verbs("", options.ops);  // NOLINT(bugprone-unused-raii): a fault in it is no file's
    if (options.block_size == 0) fail("--block-size must be above zero");
    open_next();
  }

  size_t read(std::span<Access> rows, std::span<BlockKey> keys) override {
    for (; current_; open_next()) {
      if (const size_t count =
              is_at_file_start_ || waiting_ ? read_start(rows, keys) : current_->read(rows, keys)) {
        context_.begin_rows();
        at_place(files_[opened_ - 1], [&] { order_.add(rows.first(count)); });
        note_times(rows.first(count));
        return count;
      }
    }
    return 0;
  }

  // Each file numbers its blocks afresh.
  bool number_blocks() override {
    return files_.size() == 1 && current_ && current_->number_blocks();
  }

  double progress() const override {
    if (!current_) return 1;
    const double within = current_->progress();
    if (within < 0) return within;
    return (static_cast<double>(opened_ - 1) + within) / static_cast<double>(files_.size());
  }

 private:
  struct Stretch {
    std::string path;
    Nanos first = no_time;
    Nanos last = no_time;
  };

  // A later file that begins with a listing is another capture, so a restart comes before it.
  size_t read_start(std::span<Access> rows, std::span<BlockKey> keys) {
    if (waiting_) {
      std::tie(rows.front(), keys.front()) = *std::exchange(waiting_, std::nullopt);
      return 1;
    }
    is_at_file_start_ = false;
    if (!context_.has_rows()) return current_->read(rows, keys);
    if (current_->read(rows.first(1), keys.first(1)) == 0) return 0;
    context_.notes().file_starts.insert(rows.front().time);
    if (rows.front().op == Op::resident && !order_.may_list()) {
      waiting_.emplace(rows.front(), keys.front());
      rows.front() = {.op = Op::restart, .time = rows.front().time};
      keys.front() = {};
    }
    return 1;
  }

  // Threads may log a few rows out of order as a file rolls over, which is no overlap.
  void note_times(std::span<const Access> rows) {
    if (files_.size() == 1 || has_warned_ || rows.back().time == no_time) return;
    if (stretch_.first == no_time)
      stretch_ = {files_[opened_ - 1],
                  rows.front().time == no_time ? rows.back().time : rows.front().time};
    stretch_.last = rows.back().time;
    if (earlier_.first == no_time) return;
    const auto between = [](Nanos from, Nanos to) {
      return static_cast<double>(to) - static_cast<double>(from);
    };
    const double overlap =
        between(std::max(earlier_.first, stretch_.first), std::min(earlier_.last, stretch_.last));
    if (overlap <= 0 ||
        overlap < std::min<double>(second, between(earlier_.first, earlier_.last) / 2))
      return;
    has_warned_ = true;
    context_.warn(fmt::format(
        "{} overlaps {} in time, yet they are read one after the other, as one server's. If they "
        "are of several servers, give `advise` or `plan` one argument for each, and --cluster",
        stretch_.path, earlier_.path));
  }

  void open_next() {
    current_.reset();
    if (stretch_.first != no_time) earlier_ = std::exchange(stretch_, {});
    is_at_file_start_ = true;
    while (!current_ && opened_ < files_.size()) {
      std::optional<Unpacked> file = early_.take(opened_);
      std::string path = files_[opened_++];
      if (path.ends_with(".csv.gz.part")) path = settle_unfinished(path);
      current_ = open_input(file ? std::move(*file) : Unpacked(Input::of_file(path)), context_);
    }
  }

  // The agent may have finished and renamed its file since the folder was listed.
  std::string settle_unfinished(const std::string& path) {
    std::string finished = path.substr(0, path.rfind('.'));
    std::error_code ignored;
    if (!std::filesystem::exists(path, ignored) && std::filesystem::exists(finished, ignored)) {
      return finished;
    }
    context_.warn(fmt::format(
        "{} is unfinished: its capture is running or was killed; it is read up to its last whole "
        "line",
        path));
    return path;
  }

  ReaderContext context_;
  std::vector<std::string> files_;
  // One helper is best spent on the file at hand.
  EarlyFiles early_{files_, std::max(context_.helper_threads(), 1U) - 1};
  size_t opened_ = 0;
  bool is_at_file_start_ = true;
  std::optional<std::pair<Access, BlockKey>> waiting_;
  ListingOrder order_;
  Stretch earlier_;  // of the last file that had times
  Stretch stretch_;
  bool has_warned_ = false;
  std::unique_ptr<RowSource> current_;
};

}  // namespace

std::unique_ptr<RowSource> open_rows(const TraceOptions& options, TraceNotes& notes) {
  if (options.generate) {
    if (options.sample_rate) notes.sample_rate = *options.sample_rate;
    return options.generate(notes);
  }
  if (options.interleave) return open_interleaved(options, notes);
  return std::make_unique<FileSequence>(options, notes);
}

}  // namespace bcsim
