#include "sim/gate/checks.hpp"

#include <algorithm>

#include "common/text.hpp"
#include "policies/hbase/profile.hpp"
#include "sim/gate/faults.hpp"
#include "sim/gate/slots.hpp"
#include "sim/gate/step_writer.hpp"
#include "sim/server/memory_account.hpp"
#include "sim/server/memstore.hpp"
#include "sim/server/site_keys.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::gate {
namespace {

class CheckWriter : public StepWriter {
 public:
  using StepWriter::StepWriter;

  void add_checks() {
    if (!after_.is_hbases()) return;
    if (after_.config.jvm.heap_is_assumed && edits_.jvm_options.starts_with("-Xmx")) {
      add("Check the servers' heap first. No input states it, so these values are for -Xmx{}; if "
          "they have another, stop here and ask again with --heap.",
          jvm_size(after_.config.jvm.xmx));
    }
    if (before_.config.known != Known::site && changes_the_server())
      add("Keep a copy of hbase-site.xml and hbase-env.sh, as bcsim has not seen those that the "
          "servers run on.");
    const uint64_t on_disk = is_on_disk(before_) ? before_.server->second.bytes : 0;
    if (is_on_disk(after_) && after_.server->second.bytes > on_disk) {
      add("Check that the disk of {} has {} free on each server.", after_.server->engine,
          bytes_text(after_.server->second.bytes - on_disk));
    }
    if (transition_.has_start()) add_slot_checks();
    if (transition_.shrinks_first_tier()) add_first_tier_checks();
    if (before_.server) add_memstore_checks();
    add_index_check();
    for (const Fault* fault : new_faults(transition_))
      add("Watch for a known fault: in HBase {}, {}. {}", after_.config.release.name(), fault->what,
          fault->step);
  }

 private:
  void add_slot_checks() {
    const Slots today(*before_.run);
    const Slots slots(*after_.run);
    if (slots.largest_block < today.largest_block) {
      add("Check that no table of the cluster has blocks above {}, by its BLOCKSIZE or by large "
          "cells, as those would no longer be cached. This trace shows none.",
          bytes_text(slots.largest_block));
    }
    std::vector<std::string> gone;
    for (const uint64_t size : today.sizes) {
      if (ratio(slots.room_for(size).value_or(0), size) > threshold::slot_growth)
        gone.push_back(bytes_text(size));
    }
    if (gone.empty()) return;
    add("Check that no table that was not captured relies on the slots of {}. Its blocks would "
        "still be cached, but in larger slots.",
        listed(gone));
  }

  void add_first_tier_checks() {
    add("Check that {} on the heap holds the index and bloom blocks that each server reads at any "
        "hour. A capture shows only those of its own time; staticIndexSize and staticBloomSize in "
        "JMX give the most.",
        bytes_text(after_.server->first.bytes));
    if (after_.config.release.in(profile::family_may_keep_data_in_l1))
      add("Check that no family has CACHE_DATA_IN_L1, as its data would have to fit there too.");
  }

  void add_memstore_checks() {
    const Server& today = *before_.server;
    const Server& server = *after_.server;
    if (!today.jvm.heap_is_assumed && server.jvm.xmx < today.jvm.xmx)
      add("Check that no -Xms is above {}, as the JVM would then not start.",
          jvm_size(server.jvm.xmx));
    if (!lowers_a_flush_limit(today, server)) return;
    add("Check in your monitoring that memStoreHeapSize stays well under {} on every server, on "
        "the busiest days too. The MemStore is flushed by force from there on.",
        bytes_text(flush_limit(server)));
    if (today.max_logs) return;
    add("Check the maxLogs in a RegionServer's log, on the line 'WAL configuration'. It follows "
        "the MemStore's share, so if it is above {}, set {} to that figure as well.",
        wal_limit(server), site_key::max_logs);
  }

  // A trace has no keys, so only the server knows how large its index is.
  void add_index_check() {
    double growth = 1;
    for (const auto& [name, attributes] : change_.families)
      growth =
          std::max(growth, ratio(before_.config.block_size(name), after_.config.block_size(name)));
    if (growth == 1) return;
    add("Check staticIndexSize in JMX. The altered family's part of it grows about {:.2g} times, "
        "and what is read of that must fit in the {} of cache on the heap. These figures hold for "
        "row keys of up to about 35 bytes, unless the trace shows the index.",
        growth, bytes_text(after_.server->first.bytes));
  }
};

}  // namespace

std::vector<Step> checks_before(const Transition& transition, const Edits& edits) {
  CheckWriter writer(transition, edits);
  writer.add_checks();
  return std::move(writer.steps);
}

}  // namespace bcsim::gate
