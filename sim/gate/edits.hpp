// A change as lines to paste: properties, the JVM's options, and statements for the HBase shell.
#pragma once

#include "sim/gate/transition.hpp"

namespace bcsim::gate {

struct Edits {
  Overrides applied_to(Overrides site) const;
  bool operator==(const Edits&) const = default;

  PropertyList properties;          // to set in hbase-site.xml
  std::vector<std::string> remove;  // keys to delete from it
  std::string jvm_options;          // empty if they stay
  std::vector<std::string> alter;
  std::vector<std::string> major_compact;  // these statements follow the alters
};

Edits edits_of(const Transition& transition, Scope scope);
// A share means nothing without its heap, so an assumed heap is printed with each.
bool prints_the_heap(const Transition& transition);

// Exact, and as both the JVM and bcsim read it.
std::string jvm_size(uint64_t bytes);

}  // namespace bcsim::gate
