#pragma once

#include <cstdint>

#include "common/units.hpp"

namespace bcsim {

// Costs that only a cache can know of, for timed runs to report.
struct Meter {
  Nanos read_latency = 0;     // of the read in progress
  uint64_t heap_bytes = 0;    // of blocks allocated on the Java heap
  uint64_t device_bytes = 0;  // written to BucketCache's engine
  uint64_t ram_cache_hits = 0;
  uint64_t io_errors = 0;
  uint64_t offers = 0;           // to a writer's queue
  uint64_t queue_depth_sum = 0;  // as each offer found it
  uint64_t queue_depth_max = 0;
  uint64_t batches = 0;
  uint64_t waits = 0;
  Nanos wait_time = 0;
};

// Runs a cache's background work. This one is the inline scheduler, which runs it at once; the
// timed engine's makes it an event.
class Scheduler {
 public:
  struct Job {
    void (*run)(void* owner, uint32_t argument);
    void* owner;
    uint32_t argument;
    bool is_timer;  // recurs for ever, so the end of a trace does not wait for it
  };

  virtual ~Scheduler() = default;

  // Calls owner->Method(argument). Work that takes no time is done before this returns, which is
  // why a timed run without delays equals an inline one.
  template <auto Method, class Owner>
  void after(Nanos delay, Owner* owner, uint32_t argument = 0) {
    if (delay == 0) {
      (owner->*Method)(argument);
    } else {
      enqueue(now + delay, {call<Method, Owner>, owner, argument, false});
    }
  }

  template <auto Method, class Owner>
  void set_timer(Nanos time, Owner* owner) {
    enqueue(time, {call<Method, Owner>, owner, 0, true});
  }

  Nanos now = 0;
  Nanos quiet_until = 0;  // no access reaches the cache before this time
  Meter meter;

 private:
  template <auto Method, class Owner>
  static void call(void* owner, uint32_t argument) {
    (static_cast<Owner*>(owner)->*Method)(argument);
  }

  virtual void enqueue(Nanos /*time*/, const Job& job) {
    if (!job.is_timer) job.run(job.owner, job.argument);
  }
};

}  // namespace bcsim
