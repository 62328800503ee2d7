#pragma once

#include "sim/gate/transition.hpp"
#include "sim/trials/census.hpp"

namespace bcsim::gate {

// Objects to a name that HBase does not allow, and to a table that HBase or Phoenix keeps itself.
Objection cannot_be_altered(const std::string& table);
Objection names_a_wrong_table(const ConfigChange& change, const trials::Census& census);

}  // namespace bcsim::gate
