#include "common/interrupt.hpp"

#include <atomic>
#include <csignal>
#include <string_view>
#include <tuple>

#include <unistd.h>

namespace bcsim {
namespace {

// The list only grows, so a signal handler may walk it at any moment without a lock.
struct TemporaryPath {
  std::string path;
  const TemporaryPath* older;
};
std::atomic<const TemporaryPath*> newest_temporary = nullptr;

void end_by_signal(int number) {
  for (const TemporaryPath* each = newest_temporary; each != nullptr; each = each->older) {
    if (unlink(each->path.c_str()) != 0) rmdir(each->path.c_str());
  }
  // The line break ends any progress bar.
  constexpr std::string_view message = "\nbcsim: interrupted\n";
  std::ignore = write(STDERR_FILENO, message.data(), message.size());
  // Dying of the signal itself lets a calling shell script stop too.
  std::signal(number, SIG_DFL);
  std::raise(number);
}

}  // namespace

void clean_up_on_interrupt() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(number, end_by_signal) == SIG_IGN) std::signal(number, SIG_IGN);
  }
  // A write beyond `ulimit -f` then fails like any other, rather than killing the process.
  std::signal(SIGXFSZ, SIG_IGN);
}

void remove_on_interrupt(std::string path) {
  auto* const added = new TemporaryPath{std::move(path), newest_temporary};
  while (!newest_temporary.compare_exchange_weak(added->older, added)) {
  }
}

}  // namespace bcsim
