#pragma once

#include "sim/output/advice.hpp"
#include "sim/search/advise.hpp"

namespace bcsim {

// Exactly what to do to make a change on the server, and to replay it in bcsim.
struct Instructions {
  // `experiment` is what gave today's cache.
  Instructions(const Change& change, const Counsel& counsel, const Experiment& experiment,
               const Rerun& rerun);

  PropertyList properties;          // for hbase-site.xml
  std::vector<std::string> remove;  // keys to delete from it
  std::string jvm_options;          // empty if they stay
  std::vector<std::string> alter;   // statements for the HBase shell
  std::vector<std::string> notes;

  std::vector<std::string> set;    // KEY=VALUE
  std::vector<std::string> flags;  // each replaces the same flag, if that was given
  std::string command;
};

}  // namespace bcsim
