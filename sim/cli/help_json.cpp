#include "sim/cli/help_json.hpp"

#include <algorithm>

#include "common/output_file.hpp"
#include "sim/experiment/options.hpp"
#include "sim/output/json_fields.hpp"

namespace bcsim {

void print_help_json(const Command& command) {
  Json flags = Json::array();
  for (const std::vector<Flag>& set : command.flags) {
    for (const Flag& flag : set) {
      if (flag.is_positional()) continue;
      const bool in_config = std::ranges::any_of(
          all_options(), [&](const Option& option) { return option.flag.name == flag.name; });
      flags.push_back(fields({{"name", flag.name},
                              {"value", flag.is_switch() ? Json() : Json(flag.value)},
                              {"in_config", in_config},
                              {"help", flag.help}}));
    }
  }
  write_file("-", json_text(fields({{"schema", result_schema}, {"flags", std::move(flags)}})));
}

}  // namespace bcsim
