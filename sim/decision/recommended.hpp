// The one cache that `plan` or `tune` recommends.
#pragma once

#include "sim/decision/decision.hpp"
#include "sim/search/restart.hpp"
#include "sim/trials/replays.hpp"

namespace bcsim::decision {

class Recommended {
 public:
  // `before` is the cache that its figures are compared with, if there is one. All must outlive
  // this.
  Recommended(const search::Recommendation& found, const search::Measured* before,
              std::string site_path, trials::Replays& replays);

  Section summary() const;
  // Adds its warnings, its tables and its memory, and last of all how to apply it.
  void finish(Decision& decision, const std::vector<search::Rejection>& rejected) const;
  Json json() const;

 private:
  Sentences remarks() const;
  Sentences costs() const;
  std::optional<search::RestartCost> restart_cost() const;
  std::vector<TableChange> table_changes() const;
  Section tables_section() const;
  std::string command_for(const trials::Member& member) const;

  const search::Recommendation& found_;
  const search::Measured* const before_;
  const std::string site_path_;
  trials::Replays& replays_;
  const gate::Side side_{found_.config};
  // HBase builds two tiers where a second tier alone was asked for.
  std::optional<search::Measured> as_built_;
};

}  // namespace bcsim::decision
