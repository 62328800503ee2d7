// fio's iolog, versions 2 and 3: "[MICROSECONDS] FILE ACTION [OFFSET LENGTH]".
#pragma once

#include "traces/formats/format.hpp"

namespace bcsim {

Format fio_format();

}  // namespace bcsim
