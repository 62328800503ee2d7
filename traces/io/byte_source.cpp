#include "traces/io/byte_source.hpp"

#include <cerrno>
#include <system_error>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/error.hpp"

namespace bcsim {
namespace {

class FileBytes final : public ByteSource {
 public:
  explicit FileBytes(const std::string& path)
      : path_(path),
        descriptor_(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) fail_with_errno();
    struct stat status = {};
    if (fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode)) size_ = status.st_size;
  }
  FileBytes(const FileBytes&) = delete;
  FileBytes& operator=(const FileBytes&) = delete;
  ~FileBytes() override { close(descriptor_); }

  size_t read(std::span<char> into) override {
    ssize_t count = 0;
    while ((count = ::read(descriptor_, into.data(), into.size())) < 0) {
      if (errno != EINTR) fail_with_errno();
    }
    consumed_ += count;
    return static_cast<size_t>(count);
  }

  double progress() const override {
    return size_ > 0 ? std::min(1.0, static_cast<double>(consumed_) / static_cast<double>(size_))
                     : -1;
  }

 private:
  [[noreturn]] void fail_with_errno() const {
    fail("cannot read {}: {}; check the path", path_, std::generic_category().message(errno));
  }

  std::string path_;
  int descriptor_;
  int64_t size_ = 0;
  int64_t consumed_ = 0;
};

class MemoryBytes final : public ByteSource {
 public:
  explicit MemoryBytes(std::string bytes) : bytes_(std::move(bytes)) {}

  size_t read(std::span<char> into) override {
    const size_t count = bytes_.copy(into.data(), into.size(), consumed_);
    consumed_ += count;
    return count;
  }

  double progress() const override {
    return bytes_.empty() ? 1 : static_cast<double>(consumed_) / static_cast<double>(bytes_.size());
  }

 private:
  std::string bytes_;
  size_t consumed_ = 0;
};

}  // namespace

std::unique_ptr<ByteSource> file_bytes(const std::string& path) {
  return std::make_unique<FileBytes>(path);
}

std::unique_ptr<ByteSource> memory_bytes(std::string bytes) {
  return std::make_unique<MemoryBytes>(std::move(bytes));
}

}  // namespace bcsim
