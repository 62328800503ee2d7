// What gives away the tables that are only columns of numbers, or whose headers look like others.
#pragma once

#include "traces/formats/text/table.hpp"

namespace bcsim {

Match tell_by_header(const TableSample& sample);
Match tell_disksim(const TableSample& sample);
Match tell_arc(const TableSample& sample);
Match tell_id_list(const TableSample& sample);
Match tell_baleen(const TableSample& sample);
Match tell_ibm(const TableSample& sample);
Match tell_tencent_photo(const TableSample& sample);
Match tell_object_header(const TableSample& sample);
Match tell_webcachesim(const TableSample& sample);

}  // namespace bcsim
