#include "policies/hbase/bucket/io_engine.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "policies/hbase/profile.hpp"

namespace bcsim {

IoEngine::Kind IoEngine::read_kind(const CacheContext& context) {
  // The latencies and bandwidths are assumptions: memory, and an NVMe drive.
  constexpr std::array<Kind, 6> kinds = {{
      {"offheap", {}, false, "2us", "8GiB"},
      {"heap", profile::heap_engine, false, "2us", "8GiB"},
      {"file", {}, true, "100us", "1GiB"},
      {"files", profile::files_engine, true, "100us", "1GiB"},
      {"mmap", profile::mmap_engine, true, "100us", "1GiB"},
      {"pmem", profile::pmem_engine, true, "5us", "2GiB"},
  }};
  const Setting setting{"hbase.bucketcache.ioengine", "offheap",
                        "offheap, heap, or file:, files:, mmap: or pmem: with any path"};
  const std::string typed = context.settings.text(setting);
  const auto* const kind = std::ranges::find(kinds, typed.substr(0, typed.find(':')), &Kind::name);
  if (kind == kinds.end()) fail("{}: '{}' is not {}", setting.key, typed, setting.help);
  if (!context.release_has(kind->releases)) {
    fail("{}: HBase {} has no '{}' engine; it is in {}", setting.key,
         context.settings.release().name(), kind->name, kind->releases.describe());
  }
  return *kind;
}

IoEngine::IoEngine(const CacheContext& context)
    : scheduler_(context.scheduler), timed_(context.settings.timed()), kind_(read_kind(context)) {
  Settings& settings = context.settings;
  persistent_ = !settings
                     .text({"hbase.bucketcache.persistent.path", "",
                            "If set, a file engine survives a restart"})
                     .empty() &&
                kind_.uses_files;
  // The time of caching, against which a restarted server checks its saved index.
  if (persistent_ && kind_.name.starts_with("file") &&
      context.release_has(profile::bucket_stamps_persistent_blocks)) {
    stamp_bytes_ = 8;
  }
  copies_onto_heap_ = !context.release_has(kind_.uses_files ? profile::reads_into_pooled_buffers
                                                            : profile::memory_engine_hits_share);
  tolerance_ =
      millisecond *
      static_cast<Nanos>(settings.count(
          {"hbase.bucketcache.ioengine.errors.tolerated.duration", "60000",
           "Milliseconds of I/O errors after which the cache disables itself", 0, INT32_MAX}));
  transfer_ = read_transfer(
      settings,
      {"bcsim.engine.latency", kind_.latency, "Time to start a read or write on the engine"},
      {"bcsim.engine.bandwidth", kind_.bandwidth,
       "Bytes a second for each reader and writer; 0 is unlimited"});
  sync_time_ = settings.delay({.key = "bcsim.engine.sync.time",
                               .fallback = "0",
                               .help = "Time to flush each batch of writes to the engine",
                               .dormant = true});
  errors_start_ =
      settings.delay({"bcsim.engine.errors.start", "0", "When a spell of I/O errors begins"});
  const Setting spell{"bcsim.engine.errors.duration", "0", "How long that spell lasts"};
  errors_end_ = errors_start_ + settings.delay(spell);
  if (errors_end_ > errors_start_ && !kind_.uses_files) {
    fail("{}: only a file engine has I/O errors; set hbase.bucketcache.ioengine=file:", spell.key);
  }
}

bool IoEngine::record_error() {
  ++scheduler_.meter.io_errors;
  if (failing_since_ == no_time) failing_since_ = scheduler_.now;
  disabled_ = scheduler_.now - failing_since_ > tolerance_;
  return false;
}

}  // namespace bcsim
