#include "traces/formats/text/blkparse.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/formats/text/layout.hpp"
#include "traces/formats/text/line_source.hpp"
#include "traces/formats/text/numbers.hpp"
#include "traces/formats/text/times.hpp"

namespace bcsim {
namespace {

struct EventCell {
  static constexpr size_t device = 0, time = 3, action = 5, direction = 6, sector = 7, plus = 8,
                          sectors = 9;
};

bool is_block_event(std::string_view line) {
  line = trim(line);
  const std::string_view device = line.substr(0, line.find_first_of(" \t"));
  const size_t comma = device.find(',');
  return comma != std::string_view::npos && plain_digits(device.substr(0, comma)) &&
         plain_digits(device.substr(comma + 1));
}

// One request shows up under several actions. Returns the earliest that the file has, if any.
std::string_view action_to_keep(const Head& head) {
  Fields cells;
  for (const std::string_view action : {"Q", "D", "C"}) {
    for (const std::string& line : head.lines) {
      if (is_block_event(line) && splits(cells, line, Fields::blanks) &&
          cells[EventCell::action] == action && cells[EventCell::plus] == "+") {
        return action;
      }
    }
  }
  return {};
}

class BlkparseSource final : public LineSource {
 public:
  BlkparseSource(Input input, ReaderContext& context, std::string_view action)
      : LineSource(std::move(input), context, "ignore"), action_(action.empty() ? "Q" : action) {
    assume_ranges();
    context.assume(fmt::format("only reads and writes with the action {} count", action_));
  }

 private:
  bool parse(std::string_view line, Request& request) override {
    if (!is_block_event(line)) {
      line = trim(line);
      if (line.starts_with("CPU") || line.starts_with("Total") || line.starts_with("Input file")) {
        among_events_ = false;
      }
      const bool like_event = among_events_ || plain_digits(line.substr(0, 1));
      if (like_event && !line.empty() && !is_comment(line)) fail("this is not an event");
      return false;
    }
    among_events_ = true;
    // What follows the numbers is free text.
    cells_.split(line.substr(0, line.find_first_of("[(\"")), Fields::blanks);
    if (cells_.size() <= EventCell::direction) fail("the event is cut short");
    const std::string_view direction = cells_[EventCell::direction];
    const bool writes = direction.find('W') != std::string_view::npos;
    if (cells_[EventCell::action] != action_) return false;
    if (!writes && direction.find('R') == std::string_view::npos) return false;
    if (cells_[EventCell::plus] != "+") {
      // A flush or a SCSI command has no range, but still ends with a name or a status.
      if (line.find_first_of("[(") == std::string_view::npos) fail("the event is cut short");
      return false;
    }
    request.access.time = parse_time(cells_[EventCell::time]);
    request.set_range(in_bytes(whole_number(cells_[EventCell::sector], "sector"), sector_bytes),
                      in_bytes(whole_number(cells_[EventCell::sectors], "length"), sector_bytes),
                      context().options().block_size);
    request.key.file = context().notes().files.intern(cells_[EventCell::device]);
    request.access.tenant = context().tenant(cells_[EventCell::device]);
    settle(writes ? Verb::write : Verb::read, request);
    return true;
  }

  std::string_view action_;
  Fields cells_;
  bool among_events_ = false;  // rather than in a title or the closing summary
};

}  // namespace

Format blkparse_format() {
  return {
      "blkparse", "Linux block traces, as blkparse prints them",
      [](const Head& head) { return action_to_keep(head).empty() ? Match::none : Match::certain; },
      [](Input input, const Head& head, ReaderContext& context) {
        return std::make_unique<BlkparseSource>(std::move(input), context, action_to_keep(head));
      }};
}

}  // namespace bcsim
