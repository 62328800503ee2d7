// What the checks before a change and its work share.
#pragma once

#include "sim/gate/steps.hpp"

namespace bcsim::gate {

class StepWriter {
 public:
  // Both must outlive this.
  StepWriter(const Transition& transition, const Edits& edits)
      : transition_(transition), edits_(edits) {}

  std::vector<Step> steps;

 protected:
  using Known = ServerConfig::Known;

  static std::string bytes_text(uint64_t bytes) { return format_bytes(static_cast<double>(bytes)); }

  static bool is_on_disk(const Side& side) {
    return side.server && side.server->engine.find(':') != std::string::npos;
  }

  template <class... Args>
  Step& add(fmt::format_string<Args...> text, Args&&... args) {
    return steps.emplace_back(Step{fmt::format(text, std::forward<Args>(args)...)});
  }

  bool is_upgrade() const { return transition_.has_start() && change_.release; }
  bool changes_the_server() const {
    const bool has_edits =
        !edits_.properties.empty() || !edits_.remove.empty() || !edits_.jvm_options.empty();
    const bool differs = !change_.site.empty() || change_.jvm || !transition_.has_start();
    return is_upgrade() || (has_edits && differs);
  }

  const Transition& transition_;
  const Side& before_ = transition_.before;
  const Side& after_ = transition_.after;
  const ConfigChange& change_ = transition_.change;
  const Edits& edits_;
};

}  // namespace bcsim::gate
