#include "sim/engine/sweep.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include "common/flat_array.hpp"

namespace bcsim {
namespace {

constexpr size_t rows_per_batch = 8192;

// Batches pass through a ring. Decoding is one task and each sink another, and any thread takes
// any task that can go on. A thread keeps its task while it can, since a run's hot blocks are in
// that core's cache. With more runs than threads the ring is long, so that a thread can stay with
// one run for many batches before it must switch.
class Sweep {
 public:
  Sweep(const BatchSource& source, std::span<const BatchSink> sinks, unsigned threads,
        bool packs_plain_reads)
      : source_(source),
        sinks_(sinks),
        packs_plain_reads_(packs_plain_reads),
        ring_(sinks.size() > threads ? 256
              : threads > 1          ? 16
                                     : 1),
        rows_(ring_.size() * rows_per_batch),
        tasks_(1 + sinks.size()) {}

  void work() {
    std::unique_lock lock(mutex_);
    size_t task = decoding;
    while (!failure_ && !(ended_ && slowest_sink() == tasks_[decoding].done)) {
      if (!can_go_on(task) && !find_task(task)) {
        await_step(lock);
        continue;
      }
      take_step(task, lock);
      ++steps_;
      changed_.notify_all();
    }
  }

  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  static constexpr size_t decoding = 0;

  struct Task {
    uint64_t done = 0;  // batches
    bool busy = false;
  };

  uint64_t slowest_sink() const {
    return std::ranges::min(std::span(tasks_).subspan(1), {}, &Task::done).done;
  }

  bool can_go_on(size_t task) const {
    if (tasks_[task].busy) return false;
    if (task != decoding) return tasks_[task].done < tasks_[decoding].done;
    return !ended_ && tasks_[decoding].done < slowest_sink() + ring_.size();
  }

  // Decoding if possible, or else the sink that is furthest behind.
  bool find_task(size_t& chosen) const {
    bool found = false;
    for (size_t task = 0; task < tasks_.size(); ++task) {
      if (!can_go_on(task) || (found && tasks_[task].done >= tasks_[chosen].done)) continue;
      chosen = task;
      found = true;
      if (task == decoding) break;
    }
    return found;
  }

  // One thread waits awake for a while. If it slept between batches, the kernel would often wake
  // it on the busy core, and the two would take turns there.
  void await_step(std::unique_lock<std::mutex>& lock) {
    using Clock = std::chrono::steady_clock;
    const uint64_t seen = steps_;
    if (!std::exchange(one_is_awake_, true)) {
      lock.unlock();
      const auto patience = Clock::now() + std::chrono::milliseconds(3);
      while (steps_ == seen && Clock::now() < patience) std::this_thread::yield();
      lock.lock();
      one_is_awake_ = false;
    }
    changed_.wait(lock, [&] { return steps_ != seen; });
  }

  // Another core last read the slot, so writing it field by field would wait on that core for every
  // line. Decoding aside and copying whole lines does not. It returns false at the end of the
  // trace.
  bool decode_into(size_t slot) {
    const Batch batch = source_(decoded_);
    const size_t place = slot * rows_per_batch;
    std::optional<PlainReads> plain;
    if (packs_plain_reads_)
      plain = PlainReads::pack(batch.rows, &plain_reads_[place], &plain_times_[place]);
    if (plain) {
      ring_[slot] = AnyBatch(PlainBatch{*plain, batch.blocks});
    } else {
      std::ranges::copy(batch.rows, &rows_[place]);
      ring_[slot] = AnyBatch(Batch{{&rows_[place], batch.rows.size()}, batch.reads, batch.blocks});
    }
    return !batch.rows.empty();
  }

  void take_step(size_t task, std::unique_lock<std::mutex>& lock) {
    const size_t slot = tasks_[task].done % ring_.size();
    std::exception_ptr failure;
    bool had_rows = true;
    tasks_[task].busy = true;
    lock.unlock();
    try {
      if (task == decoding) {
        had_rows = decode_into(slot);
      } else {
        sinks_[task - 1](ring_[slot]);
      }
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    tasks_[task].busy = false;
    if (!failure_) failure_ = failure;
    if (!had_rows) {
      ended_ = true;
    } else {
      ++tasks_[task].done;
    }
  }

  const BatchSource& source_;
  const std::span<const BatchSink> sinks_;
  const bool packs_plain_reads_;
  std::vector<AnyBatch> ring_;
  // A slot holds either whole rows or plain reads. An array that is never used takes no memory.
  FlatArray<Access> rows_;
  FlatArray<PlainRead> plain_reads_{rows_.size()};
  FlatArray<Nanos> plain_times_{rows_.size()};
  std::vector<Access> decoded_ = std::vector<Access>(rows_per_batch);

  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Task> tasks_;
  std::atomic<uint64_t> steps_ = 0;  // changes only under the lock
  bool one_is_awake_ = false;
  bool ended_ = false;
  std::exception_ptr failure_;
};

}  // namespace

unsigned threads_for(unsigned wanted) {
  return wanted > 0 ? wanted : std::max(1U, std::thread::hardware_concurrency());
}

void sweep(const BatchSource& source, std::span<const BatchSink> sinks, unsigned threads,
           bool packs_plain_reads) {
  threads = std::min(threads_for(threads), static_cast<unsigned>(sinks.size() + 1));
  Sweep shared(source, sinks, threads, packs_plain_reads);
  {
    std::vector<std::jthread> helpers;
    try {
      while (helpers.size() + 1 < threads) helpers.emplace_back([&] { shared.work(); });
    } catch (const std::system_error&) {
      // The system has no more threads to give. Fewer reach the same result.
    }
    shared.work();
  }
  shared.rethrow_failure();
}

}  // namespace bcsim
