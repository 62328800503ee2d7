#include "sim/output/progress_bar.hpp"

#include <algorithm>

#include <fmt/core.h>
#include <unistd.h>

#include "common/units.hpp"

namespace bcsim {

void ProgressBar::wipe() const {
  if (drawn_ != started_) std::fputs("\r\x1b[K", stderr);
}

ProgressListener ProgressBar::listener() {
  if (isatty(STDERR_FILENO) == 0) return {};
  return [this](double share, uint64_t reads) { draw(share, reads); };
}

void ProgressBar::draw(double share, uint64_t reads) {
  constexpr size_t width = 30;
  const Clock::time_point now = Clock::now();
  if (now - drawn_ < std::chrono::milliseconds(100)) return;
  drawn_ = now;
  std::string line = format_count(reads) + " reads";
  if (share > 0) {
    share = std::min(share, 1.0);
    const double seconds_left =
        std::chrono::duration<double>(now - started_).count() * (1 - share) / share;
    line = fmt::format("[{:<{}}] {:3.0f}%  {}, {:.0f} s left",
                       std::string(static_cast<size_t>(share * width), '#'), width, 100 * share,
                       line, seconds_left);
  }
  fmt::print(stderr, "\r{}\x1b[K", line);
}

}  // namespace bcsim
