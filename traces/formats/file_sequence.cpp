// Implements open_rows(): files and folders, one after another, as one trace.
#include <algorithm>
#include <filesystem>

#include "common/error.hpp"
#include "traces/formats/registry.hpp"
#include "traces/formats/request.hpp"

namespace bcsim {
namespace {

// In order of name, without hidden files and subfolders.
std::vector<std::string> files_in_folder(const std::string& folder) {
  std::vector<std::string> files;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    std::error_code ignored;
    if (!entry.is_directory(ignored) && !entry.path().filename().string().starts_with('.')) {
      files.push_back(entry.path().string());
    }
  }
  if (error) fail("cannot read {}: {}; check the path", folder, error.message());
  if (files.empty()) fail("{}: the folder has no files in it; check the path", folder);
  std::ranges::sort(files);
  return files;
}

class FileSequence final : public RowSource {
 public:
  FileSequence(const TraceOptions& options, TraceNotes& notes) : reading_(options, notes) {
    check_writes(options.writes);
    if (options.block_size == 0) fail("--block-size must be above zero");
    for (const std::string& path : options.paths) {
      std::error_code ignored;
      if (!std::filesystem::is_directory(path, ignored)) {
        files_.push_back(path);
        continue;
      }
      for (std::string& file : files_in_folder(path)) files_.push_back(std::move(file));
    }
    open_next();
  }

  size_t read(std::span<Access> rows, std::span<BlockKey> keys) override {
    for (; current_; open_next()) {
      if (const size_t count = current_->read(rows, keys)) return count;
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
  void open_next() {
    current_.reset();
    while (!current_ && opened_ < files_.size()) {
      std::string path = files_[opened_++];
      if (path.ends_with(".csv.gz.part")) path = settle_unfinished(path);
      current_ = open_input(Input::of_file(path), reading_);
    }
  }

  // The agent may have finished and renamed its file since the folder was listed.
  std::string settle_unfinished(const std::string& path) {
    std::string finished = path.substr(0, path.rfind('.'));
    std::error_code ignored;
    if (!std::filesystem::exists(path, ignored) && std::filesystem::exists(finished, ignored)) {
      return finished;
    }
    reading_.warn(fmt::format(
        "{} is unfinished: its capture is running or was killed; it is read up to its last whole "
        "line",
        path));
    return path;
  }

  Reading reading_;
  std::vector<std::string> files_;
  size_t opened_ = 0;
  std::unique_ptr<RowSource> current_;
};

}  // namespace

std::unique_ptr<RowSource> open_rows(const TraceOptions& options, TraceNotes& notes) {
  if (options.generate) return options.generate(notes);
  return std::make_unique<FileSequence>(options, notes);
}

}  // namespace bcsim
