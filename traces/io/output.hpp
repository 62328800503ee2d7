#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "common/output_file.hpp"

namespace bcsim {

// A file that appears whole or not at all, compressed if its name ends in .zst, .gz, .xz or .bz2.
class Output {
 public:
  class Encoder;

  explicit Output(const std::string& path);
  ~Output();

  bool is_terminal() const { return file_.is_terminal(); }
  void write(std::string_view bytes);
  void commit();

 private:
  OutputFile file_;
  std::unique_ptr<Encoder> encoder_;  // null for a plain file
};

// In lower case, with its dot, and from before any extension that means compression.
std::string content_extension(const std::string& path);

}  // namespace bcsim
