#pragma once

#include <limits>
#include <queue>
#include <vector>

#include "policies/scheduler.hpp"

namespace bcsim {

inline constexpr Nanos never = std::numeric_limits<Nanos>::max();

// The timed scheduler. Jobs run in order of time, and at equal times in the order they were made.
class EventQueue final : public Scheduler {
 public:
  Nanos next_time() const { return events_.empty() ? never : events_.top().time; }
  bool has_work() const { return work_ > 0; }

  void run_next() {
    const Pending event = events_.top();
    events_.pop();
    if (!event.job.is_timer) --work_;
    now = event.time;
    event.job.run(event.job.owner, event.job.argument);
  }

  void clear() {
    events_ = {};
    work_ = 0;
  }

 private:
  struct Pending {
    Nanos time;
    uint64_t sequence;
    Job job;

    bool operator<(const Pending& other) const {
      return time != other.time ? time > other.time : sequence > other.sequence;
    }
  };

  void enqueue(Nanos time, const Job& job) override {
    events_.push({time, sequence_++, job});
    if (!job.is_timer) ++work_;
  }

  std::priority_queue<Pending> events_;
  uint64_t sequence_ = 0;
  uint64_t work_ = 0;  // pending jobs that are not timers
};

}  // namespace bcsim
