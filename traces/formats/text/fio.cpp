#include "traces/formats/text/fio.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/formats/text/layout.hpp"
#include "traces/formats/text/line_source.hpp"
#include "traces/formats/text/numbers.hpp"
#include "traces/formats/text/times.hpp"

namespace bcsim {
namespace {

// The version stands in a line like "fio version 3 iolog".
std::optional<uint64_t> iolog_version(const Fields& cells) {
  const bool is_heading = cells[0] == "fio" && cells[1] == "version" && cells[3] == "iolog";
  return is_heading ? plain_digits(cells[2]) : std::nullopt;
}

Match match_fio(const Head& head) {
  Fields cells;
  const auto is_heading = [&](const std::string& line) {
    return splits(cells, line, Fields::blanks) && iolog_version(cells);
  };
  return std::ranges::any_of(head.lines, is_heading) ? Match::certain : Match::none;
}

class FioSource final : public LineSource {
 public:
  FioSource(Input input, ReaderContext& context)
      : LineSource(std::move(input), context, "ignore"),
        verbs_("read=read,write=write,skip=add+open+close+sync+datasync+trim+wait",
               context.options().ops) {
    assume_ranges();
  }

 private:
  static constexpr TimeUnit microseconds = {3};

  bool parse(std::string_view line, Request& request) override {
    if (is_comment(line)) return false;
    if (!cells_.split(line, Fields::blanks)) fail("a quote is never closed");
    if (cells_.size() == 0) return false;
    if (const auto version = iolog_version(cells_)) {
      as_file_fault([&] { begin_log(*version); });
      return false;
    }
    if (version_ == 0) {
      as_file_fault([] { fail("an iolog starts with a line like 'fio version 3 iolog'; add it"); });
    }
    parse_action(request);
    return true;
  }

  // Logs that were joined each count their time from zero.
  void begin_log(uint64_t version) {
    if (version != 2 && version != 3) fail("only versions 2 and 3 of fio's iolog are known");
    version_ = version;
    start_ = now_;
  }

  void parse_action(Request& request) {
    const size_t file = version_ == 3 ? 1 : 0;
    const size_t action = file + 1, offset = file + 2, length = file + 3;
    if (cells_.size() <= action || cells_.size() > length + 1) {
      fail("the row has {} cells where {} or {} are expected", cells_.size(), action + 1,
           length + 1);
    }
    const Verb verb = verbs_.parse(cells_[action]);
    if (version_ == 3) advance(start_, cells_[0]);
    if (version_ == 2 && cells_[action] == "wait") advance(now_, cells_[offset]);
    if (verb != Verb::skip) {
      request.access.time = now_;
      request.set_range(whole_number(cells_[offset], "offset"),
                        whole_number(cells_[length], "length"), context().options().block_size);
      request.key.file = context().notes().files.intern(cells_[file]);
      request.access.tenant = context().tenant(cells_[file]);
    }
    settle(verb, request);
  }

  void advance(Nanos from, std::string_view by) {
    Nanos time = 0;
    if (__builtin_add_overflow(from, parse_time(by, microseconds), &time) || time < 0) {
      fail("the time is out of range");
    }
    now_ = time;
  }

  Verbs verbs_;
  Fields cells_;
  uint64_t version_ = 0;
  Nanos start_ = 0;
  Nanos now_ = 0;
};

}  // namespace

Format fio_format() {
  return {"fio", "fio's iolog", match_fio,
          [](Input input, const Head&, ReaderContext& context) {
            return std::make_unique<FioSource>(std::move(input), context);
          },
          Format::with_ops};
}

}  // namespace bcsim
