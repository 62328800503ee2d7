// The commands that the Python package in scripts/bcsim carries out.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace bcsim {

struct PythonCommand {
  const char* name;
  const char* summary;
};

inline constexpr std::array<PythonCommand, 3> python_commands{{
    {"report", "Write results as one HTML page, with findings and figures"},
    {"plot", "Draw one figure of results as PNG, SVG or PDF"},
    {"fleet", "Replay a trace per RegionServer on Dask, and merge the results"},
}};

// Replaces this process by Python. `words` are the command's name and its arguments.
[[noreturn]] void hand_to_python(const std::vector<std::string>& words);

// Python at the other end of a conversation in lines. It is to end when its input does.
class PythonProcess {
 public:
  // Throws InputError.
  explicit PythonProcess(const std::vector<std::string>& words);
  PythonProcess(const PythonProcess&) = delete;
  ~PythonProcess();

  void send(const std::string& line) const;
  // Gives nothing if Python has ended, which will have said why.
  std::optional<std::string> receive() const;

 private:
  int socket_ = -1;
  int child_ = 0;
};

// Has `report` turn a result into an HTML page. Throws InputError.
void write_page(const std::string& json, const std::string& path);

}  // namespace bcsim
