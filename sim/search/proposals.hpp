// The changes that `advise` tries.
#pragma once

#include <functional>

#include "sim/search/split_trace.hpp"

namespace bcsim {

struct Proposal {
  enum class Kind {
    cure,    // mends one fault of the set-up
    remedy,  // helps whatever the fault, and so may only hide one
    more_memory,
  };
  // A column family's attributes, which the HBase shell sets.
  struct Alteration {
    std::string table;
    std::string family;  // empty if the trace names none
    std::vector<std::string_view> attributes;
    bool value;  // of each
  };

  std::string title;
  Kind kind = Kind::cure;
  std::function<void(RunSpec&)> apply;
  // Of proposals on one topic only the best is made. The first is preferred unless another is
  // clearly better.
  std::string topic = title;
  std::optional<Alteration> alteration;
  std::string note;
  // It reads blocks ahead, which a running cache may have held anyway.
  bool fills_an_empty_cache = false;
};

// For `today`, mildest first. Those that tune settings are already the result of a search.
std::vector<Proposal> proposals_for(Search& search, const Run& today, const Recorded& recorded,
                                    const SplitTrace& trace);

}  // namespace bcsim
