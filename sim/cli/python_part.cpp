#include "sim/cli/python_part.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include <spawn.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/error.hpp"

namespace bcsim {
namespace {

// The first argument of either script is a folder to import from, or empty. The current folder
// is taken off the path, so that a stray json.py beside the traces is never run.
constexpr const char* python_prelude =
    "import sys; sys.path[:] = filter(None, [sys.argv.pop(1), *sys.path]); ";
constexpr const char* python_probe =
    "import importlib.util as u; "
    "sys.exit(not (sys.version_info >= (3, 11) and u.find_spec('bcsim')))";
constexpr const char* python_entry = "from bcsim._cli import main; sys.exit(main())";

std::vector<char*> argv_of(std::vector<std::string>& words) {
  std::vector<char*> argv;
  argv.reserve(words.size() + 1);
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);
  return argv;
}

// Gives 0 if it cannot be started.
pid_t spawn(std::vector<std::string> words, int input, int output) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  if (input != STDIN_FILENO) posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
  if (output != STDOUT_FILENO) posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, words[0].c_str(), &actions, nullptr, argv_of(words).data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  return error == 0 ? child : 0;
}

bool exits_with_zero(std::vector<std::string> words, int input = STDIN_FILENO) {
  const pid_t child = spawn(std::move(words), input, STDOUT_FILENO);
  int status = 0;
  return child != 0 && waitpid(child, &status, 0) == child && status == 0;
}

// For a program in a build folder of a checkout, the checkout's own package comes first.
std::string checkout_scripts(const std::filesystem::path& folder) {
  const std::filesystem::path scripts = folder.parent_path() / "scripts";
  std::error_code unreadable;
  return exists(folder / "CMakeCache.txt", unreadable) && exists(scripts / "bcsim", unreadable)
             ? scripts.string()
             : "";
}

std::vector<std::string> python_call(const std::vector<std::string>& words) {
  std::error_code no_proc;
  const std::filesystem::path program = std::filesystem::read_symlink("/proc/self/exe", no_proc);
  const std::filesystem::path folder = program.parent_path();
  std::vector<std::string> pythons{folder / "venv/bin/python3", folder / "python3", "python3"};
  if (no_proc) {
    pythons = {"python3"};
  } else {
    setenv("BCSIM", program.c_str(), 1);  // `fleet` replays with this very program
  }
  const char* const named = std::getenv("BCSIM_PYTHON");
  const bool is_named = named != nullptr && *named != 0;
  if (is_named) pythons = {named};

  const std::string scripts = no_proc ? "" : checkout_scripts(folder);
  for (const std::string& python : pythons) {
    if (!exits_with_zero({python, "-c", std::string(python_prelude) + python_probe, scripts}))
      continue;
    std::vector<std::string> call{python, "-c", std::string(python_prelude) + python_entry,
                                  scripts};
    call.insert(call.end(), words.begin(), words.end());
    return call;
  }
  fail(
      "`{}` needs bcsim's Python part, and {}. With Python 3.11 or later, run "
      "`pip install '.[fleet]'` in a clone of bcsim; then activate that environment, or set "
      "BCSIM_PYTHON to its python",
      words.front(),
      is_named ? fmt::format("BCSIM_PYTHON={} is not a Python that has it", named)
               : "no Python beside this program or on PATH has it");
}

}  // namespace

void hand_to_python(const std::vector<std::string>& words) {
  std::vector<std::string> call = python_call(words);
  execvp(call.front().c_str(), argv_of(call).data());
  fail("cannot start {}: {}", call.front(), std::strerror(errno));
}

PythonProcess::PythonProcess(const std::vector<std::string>& words) {
  const std::vector<std::string> call = python_call(words);
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    fail("cannot talk to {}: {}", call.front(), std::strerror(errno));
  child_ = spawn(call, ends[1], ends[1]);
  close(ends[1]);
  socket_ = ends[0];
  if (child_ != 0) return;
  close(socket_);
  fail("cannot start {}", call.front());
}

PythonProcess::~PythonProcess() {
  close(socket_);
  waitpid(child_, nullptr, 0);
}

// If Python has ended, the next receive() tells.
void PythonProcess::send(const std::string& line) const {
  const std::string whole = line + "\n";
  for (std::string_view rest = whole; !rest.empty();) {
    const ssize_t sent = ::send(socket_, rest.data(), rest.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) return;
    rest.remove_prefix(static_cast<size_t>(std::max<ssize_t>(sent, 0)));
  }
}

// Python sends one line for each that it gets, so nothing follows the line's end.
std::optional<std::string> PythonProcess::receive() const {
  std::string line;
  std::vector<char> buffer(1 << 16);
  while (!line.ends_with('\n')) {
    const ssize_t count = read(socket_, buffer.data(), buffer.size());
    if (count == 0 || (count < 0 && errno != EINTR)) return std::nullopt;
    line.append(buffer.data(), static_cast<size_t>(std::max<ssize_t>(count, 0)));
  }
  return line;
}

void write_page(const std::string& json, const std::string& path) {
  const std::vector<std::string> call = python_call({"report", "-", "--output=" + path});
  const int input = memfd_create("result.json", MFD_CLOEXEC);
  const bool written = input >= 0 &&
                       pwrite(input, json.data(), json.size(), 0) == std::ssize(json) &&
                       exits_with_zero(call, input);
  if (input >= 0) close(input);
  if (!written) fail("{} was not written; -o result.json needs no Python", path);
}

}  // namespace bcsim
