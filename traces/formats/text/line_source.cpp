#include "traces/formats/text/line_source.hpp"

#include "common/error.hpp"

namespace bcsim {

bool LineSource::next(Request& request) {
  while (const auto line = lines_.next()) {
    const uint64_t number = lines_.number();
    const auto place = [&] { return fmt::format("{}:{}", lines_.input().name(), number); };
    try {
      if (!line->empty() && parse(*line, request)) return true;
    } catch (const InputError& fault) {
      context().reject_row(place(), fault.what());
    } catch (const FileFault& fault) {
      fail("{}: {}", place(), fault.what());
    }
    request = {};
  }
  return false;
}

}  // namespace bcsim
