// The changes in a stored result of `advise`, `plan` or `tune`, of this release or an earlier one.
#pragma once

#include "sim/metrics/result.hpp"
#include "sim/server/change.hpp"

namespace bcsim::verify {

// What a change asks of some servers.
struct Asked {
  std::vector<std::string> servers;  // is empty if it asks the same of all
  KeyChanges site;
  std::optional<uint64_t> xmx;
  std::optional<uint64_t> direct_memory;
  std::optional<Release> release;
  Overrides what_ifs;  // those of tables, and the clients' habits
};

struct StoredChange {
  std::string title;
  std::vector<Asked> groups;
  std::optional<Range> promise;  // a share of the storage reads
  double promised_bytes = 0;
  bool is_together = false;
};

struct StoredAdvice {
  std::vector<StoredChange> changes;
  std::optional<uint64_t> heap;  // the -Xmx of the servers that it was made for
};

// Throws InputError.
StoredAdvice read_advice(const std::string& path);

}  // namespace bcsim::verify
