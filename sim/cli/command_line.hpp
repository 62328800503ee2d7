// Public API.
#pragma once

namespace bcsim {

// The whole `bcsim` program. Returns its exit code.
int run_command_line(int argc, const char* const* argv);

}  // namespace bcsim
