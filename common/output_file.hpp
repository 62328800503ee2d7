#pragma once

#include <string>
#include <string_view>

namespace bcsim {

// A file that appears whole or not at all: bytes go to a temporary file beside it, which commit()
// renames. Standard output ("" or "-"), pipes and devices are written directly.
class OutputFile {
 public:
  explicit OutputFile(const std::string& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  bool is_terminal() const;
  // Exactly, except that a terminal gets no control character.
  void write(std::string_view bytes);
  void commit();

 private:
  [[noreturn]] void fail_with_errno() const;

  std::string path_;
  std::string temporary_;  // empty when writing directly, and after commit()
  int descriptor_ = -1;
};

void write_file(const std::string& path, std::string_view bytes);

}  // namespace bcsim
