#pragma once

#include <string>

namespace bcsim {

// From now on, Ctrl-C, SIGTERM and SIGHUP remove the temporary paths and say so before they end the
// process. A signal that is being ignored, as under nohup, stays ignored.
void clean_up_on_interrupt();

// Names a temporary file, or a folder whose files are named after it. It need not exist by then.
void remove_on_interrupt(std::string path);

}  // namespace bcsim
