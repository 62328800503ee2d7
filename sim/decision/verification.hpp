// What `verify` prints.
#pragma once

#include "sim/decision/decision.hpp"
#include "sim/verify/promise.hpp"

namespace bcsim::decision {

struct Verified {
  const verify::Verification& found;
  const std::optional<verify::Promise>& promise;
  const trials::Cluster& before;
  const trials::Cluster& after;
};

Decision word_verification(const Verified& verified);
Json verification_json(const Verified& verified, const Decision& decision);

// Both the words and the JSON need the rest.

// A server's or a table's storage reads.
struct Comparison {
  std::optional<double> share_saved() const {
    if (!with_old || !with_new) return std::nullopt;
    return trials::share_saved(*with_old, *with_new);
  }

  std::string name;
  // These two are replays of one load, and are absent where only counters are compared.
  std::optional<double> with_old;
  std::optional<double> with_new;
  // A server has these too.
  std::optional<search::Saving> saving;
  verify::Verdict verdict = verify::Verdict::unknown;
  const trials::Outcome* earlier = nullptr;
  const trials::Outcome* later = nullptr;
};
std::vector<Comparison> server_comparisons(const Verified& verified);
// The largest change comes first.
std::vector<Comparison> table_comparisons(const verify::Verification& found);

// As the server counted them, or else as its replay does.
double observed_storage_reads(const trials::Outcome& outcome);
// The way back for all servers whose set-up has changed; nothing if none has.
std::optional<gate::Procedure> undo_for(const verify::Verification& found);

}  // namespace bcsim::decision
