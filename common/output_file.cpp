#include "common/output_file.hpp"

#include <cerrno>
#include <filesystem>
#include <system_error>

#include <fcntl.h>
#include <unistd.h>

#include "common/error.hpp"
#include "common/interrupt.hpp"
#include "common/text.hpp"

namespace bcsim {

OutputFile::OutputFile(const std::string& path) : path_(path) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const fs::file_status existing = fs::status(path, ignored);
  if (path.empty() || path == "-" || path == "/dev/stdout") {
    path_ = "standard output";
    descriptor_ = dup(STDOUT_FILENO);
  } else if (fs::exists(existing) && !fs::is_regular_file(existing)) {
    descriptor_ = open(path.c_str(), O_WRONLY | O_CLOEXEC);
  } else {
    // Replace what a link points to, not the link.
    if (fs::exists(existing)) path_ = fs::canonical(path).string();
    temporary_ = fmt::format("{}.{}.tmp", path_, getpid());
    remove_on_interrupt(temporary_);
    descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (descriptor_ >= 0 && fs::exists(existing)) {
      fs::permissions(temporary_, existing.permissions(), ignored);
    }
  }
  if (descriptor_ < 0) fail_with_errno();
}

OutputFile::~OutputFile() {
  close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

bool OutputFile::is_terminal() const { return isatty(descriptor_) == 1; }

void OutputFile::write(std::string_view bytes) {
  std::string masked;
  if (is_terminal()) bytes = masked = terminal_safe(std::string(bytes), '\n');
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail_with_errno();
    if (written > 0) bytes.remove_prefix(static_cast<size_t>(written));
  }
}

void OutputFile::commit() {
  if (temporary_.empty()) return;
  if (fsync(descriptor_) != 0 || rename(temporary_.c_str(), path_.c_str()) != 0) fail_with_errno();
  temporary_.clear();
}

void OutputFile::fail_with_errno() const {
  fail("cannot write {}: {}", path_, std::generic_category().message(errno));
}

void write_file(const std::string& path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

}  // namespace bcsim
