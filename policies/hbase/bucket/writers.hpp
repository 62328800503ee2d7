#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "policies/hbase/bucket/allocator.hpp"
#include "policies/hbase/bucket/bucket_config.hpp"

namespace bcsim {

// A block on its way from ramCache to the engine.
struct PendingWrite {
  PendingWrite(const Access& access, uint32_t number) : block(access), ticket(number) {}

  Access block;
  uint32_t ticket;  // tells this write from a later one of the same block
  std::optional<BucketAllocator::Slot> slot;
};

// BucketCache's writer threads and their bounded queues. An idle writer takes its whole queue as a
// batch, and the blocks become resident together once all are written.
//
// Reads never wait for room. `insert` rows may, and are taken to come from one thread: while one
// waits, those after it are held back.
//
// `Store` is the cache, which does each step to the blocks; this class decides when. Steps that are
// out of line take a block by value, so that the usual path can keep it in registers.
template <class Store>
class Writers {
 public:
  Writers(Store& store, const CacheContext& context, const BucketConfig& config)
      : store_(store),
        scheduler_(context.scheduler),
        timed_(context.settings.timed()),
        writers_(config.writers),
        queue_length_(config.queue_length),
        longest_wait_(config.queue_wait) {}

  void submit(const Access& access) {
    if (timed_) return offer(access);
    // No step takes time, so every writer is idle and its batch is this block alone.
    if (!store_.enter_ram_cache(access)) return;
    PendingWrite write(access, store_.ticket_of(access.block));
    store_.write(write);
    store_.publish(write);
    store_.after_batch({&write, 1});
  }

  // Forgets every write in progress, handing each to `abandon`.
  template <class Abandon>
  void reset(Abandon&& abandon) {
    for (Writer& writer : writers_) {
      for (const PendingWrite& write : writer.batch) abandon(write);
      for (const PendingWrite& write : writer.queue) abandon(write);
      writer = {};
    }
    if (waiter_) abandon(waiter_->write);
    waiter_.reset();
    held_back_.clear();
  }

 private:
  struct Writer {
    std::vector<PendingWrite> queue;
    std::vector<PendingWrite> batch;
    bool busy = false;  // an idle writer's queue and batch are empty
  };

  struct Waiter {
    PendingWrite write;
    uint32_t writer;
    Nanos since;
  };

  [[gnu::noinline, gnu::flatten]] void offer(Access access) {
    if (waiter_ && access.op == Op::insert) return held_back_.push_back(access);
    if (!store_.enter_ram_cache(access)) return;
    const uint32_t ticket = store_.ticket_of(access.block);
    const uint32_t id =
        (store_.hash_of(access.block) & INT32_MAX) % static_cast<uint32_t>(writers_.size());
    Writer& writer = writers_[id];
    Meter& meter = scheduler_.meter;
    ++meter.offers;
    if (!writer.busy) {
      writer.batch.emplace_back(access, ticket);
      return start_batch(id);
    }
    meter.queue_depth_sum += writer.queue.size();
    meter.queue_depth_max = std::max<uint64_t>(meter.queue_depth_max, writer.queue.size());
    if (writer.queue.size() >= queue_length_) [[unlikely]]
      return meet_full_queue({access, ticket}, id);
    writer.queue.emplace_back(access, ticket);
  }

  void start_batch(uint32_t id) {
    writers_[id].busy = true;
    ++scheduler_.meter.batches;
    write_batch(id);
  }

  void write_batch(uint32_t id) {
    if (const Nanos stall = store_.stall_time(); stall > 0) [[unlikely]]
      return retry_batch(stall, id);
    Nanos time = store_.sync_time();
    for (PendingWrite& write : writers_[id].batch) time += store_.write(write);
    scheduler_.after<&Writers::publish_batch>(time, this, id);
  }

  void publish_batch(uint32_t id) {
    for (const PendingWrite& write : writers_[id].batch) store_.publish(write);
    const Nanos time = store_.after_batch(writers_[id].batch);
    writers_[id].batch.clear();
    scheduler_.after<&Writers::become_idle>(time, this, id);
  }

  void become_idle(uint32_t id) {
    writers_[id].busy = !writers_[id].queue.empty();
    if (writers_[id].busy) take_queue(id);
  }

  // The steps that only a busy writer reaches stay out of line, so that the rest can be inlined.
  [[gnu::noinline]] void take_queue(uint32_t id) {
    std::swap(writers_[id].batch, writers_[id].queue);
    if (waiter_ && waiter_->writer == id) end_wait(true);
    start_batch(id);
  }

  [[gnu::noinline]] void retry_batch(Nanos delay, uint32_t id) {
    scheduler_.after<&Writers::write_batch>(delay, this, id);
  }

  [[gnu::noinline]] void meet_full_queue(const PendingWrite& write, uint32_t id) {
    if (write.block.op != Op::insert || longest_wait_ == 0)
      return store_.drop(write, Refusal::queue_full);
    waiter_ = {write, id, scheduler_.now};
    ++scheduler_.meter.waits;
    scheduler_.after<&Writers::give_up>(longest_wait_, this, write.ticket);
  }

  void give_up(uint32_t ticket) {
    if (waiter_ && waiter_->write.ticket == ticket) end_wait(false);
  }

  [[gnu::noinline]] void end_wait(bool found_room) {
    const Waiter waiter = *std::exchange(waiter_, std::nullopt);
    scheduler_.meter.wait_time += scheduler_.now - waiter.since;
    if (found_room) {
      writers_[waiter.writer].queue.push_back(waiter.write);
    } else {
      store_.drop(waiter.write, Refusal::wait_expired);
    }
    while (!waiter_ && !held_back_.empty()) {
      const Access next = held_back_.front();
      held_back_.pop_front();
      offer(next);
    }
  }

  Store& store_;
  Scheduler& scheduler_;
  const bool timed_;
  std::vector<Writer> writers_;
  const uint64_t queue_length_;
  const Nanos longest_wait_;
  std::optional<Waiter> waiter_;
  std::deque<Access> held_back_;
};

}  // namespace bcsim
