#pragma once

#include "common/error.hpp"
#include "traces/formats/request.hpp"
#include "traces/io/lines.hpp"

namespace bcsim {

// The base of text formats. It puts file and line on errors, and applies --skip-bad-rows.
class LineSource : public RequestSource {
 public:
  LineSource(Input input, ReaderContext& context, std::string_view default_writes)
      : RequestSource(context, default_writes), lines_(std::move(input)) {}

  double progress() const final { return lines_.input().progress(); }

 protected:
  // Returns whether the line was a request. Throws InputError for a bad row.
  virtual bool parse(std::string_view line, Request& request) = 0;

  // It concerns the whole file, so skipping a row cannot help.
  struct FileFault : std::runtime_error {
    using std::runtime_error::runtime_error;
  };

  // Runs an action whose errors are of that kind.
  template <class Action>
  static auto as_file_fault(Action&& action) -> decltype(action()) {
    try {
      return action();
    } catch (const InputError& fault) {
      throw FileFault(fault.what());
    }
  }

  Lines& lines() { return lines_; }

 private:
  bool next(Request& request) final;

  Lines lines_;
};

}  // namespace bcsim
