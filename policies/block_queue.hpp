// Public API.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cassert>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "policies/block_table.hpp"

namespace bcsim {

// A first-in, first-out queue of blocks from which any block can be taken out: the list behind
// every recency order, without a linked list's chain of cache misses.
//
// Blocks are appended to a ring, and a bitmap marks the places that still count. Each queued
// block's entry in `table` holds its place in the member `Position`; queues may share that member
// if no block is in two of them. The ring is used a word of marks at a time. Invariant: only the
// words from head_ to the tail's are marked, and the tail's word has its unused places marked too.
//
// Clearing a mark far from the head would wait on memory, so such places are listed and cleared
// together later, before the head moves. No listed place is in the head's word.
template <class Entry, auto Position = &Entry::position>
class BlockQueue {
 public:
  explicit BlockQueue(const BlockTable<Entry>& table) : table_(&table) { marks_[0] = all_marked; }

  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  void push(BlockId block) { push(block, (*table_)[block]); }
  void erase(BlockId block) { erase((*table_)[block]); }

  // The same, for a caller that has the block's entry at hand.
  void push(BlockId block, Entry& entry) {
    append(block, entry);
    ++size_;
  }
  void erase(const Entry& entry) {
    unmark(entry.*Position);
    --size_;
  }

  void move_to_back(BlockId block) {
    Entry& entry = (*table_)[block];
    unmark(entry.*Position);
    append(block, entry);
  }

  // The oldest block. The queue must not be empty.
  BlockId front() { return ring_[front_place()]; }

  BlockId pop() {
    const uint32_t place = front_place();
    marks_[head_] &= marks_[head_] - 1;
    --size_;
    // advance_head() has fetched the coming victims only as far as the second-level cache.
    __builtin_prefetch(&(*table_)[ring_[(place + 8) & (ring_.size() - 1)]]);
    return ring_[place];
  }

  // Oldest first. `visit` must not change the queue.
  template <class Visit>
  void for_each(Visit&& visit) const {
    clear_listed();
    const size_t tail_word = tail_ / 64;
    for (size_t word = head_; word != tail_word; word = after(word))
      for_each_marked(word, marks_[word], visit);
    for_each_marked(tail_word, marks_[tail_word] & ~(all_marked << tail_ % 64), visit);
  }

 private:
  // A type of its own, so that the compiler knows a store to it changes no other member.
  using Marks = unsigned long long;
  static constexpr Marks all_marked = ~Marks{0};
  static constexpr size_t fewest_words = 16;
  static constexpr size_t most_words = size_t{1} << 26;

  size_t after(size_t word, size_t steps = 1) const { return (word + steps) & (marks_.size() - 1); }

  void append(BlockId block, Entry& entry) {
    const size_t place = tail_++;
    ring_[place] = block;
    entry.*Position = static_cast<uint32_t>(place);
    if (tail_ % 64 == 0) [[unlikely]]
      open_next_word();
  }

  void unmark(uint32_t place) {
    if (place / 64 == head_) [[unlikely]]
      return clear(place);
    __builtin_prefetch(&marks_[place / 64]);
    listed_[listed_count_++] = place;
    if (listed_count_ == listed_.size()) [[unlikely]]
      clear_listed();
  }

  [[gnu::noinline]] void clear_listed() const {
    for (const uint32_t place : std::span(listed_).first(std::exchange(listed_count_, 0)))
      clear(place);
  }

  void clear(uint32_t place) const {
    assert((marks_[place / 64] >> place % 64 & 1) != 0);
    marks_[place / 64] &= ~(Marks{1} << place % 64);
  }

  uint32_t front_place() {
    assert(!empty());
    if (marks_[head_] == 0) [[unlikely]]
      advance_head();
    return static_cast<uint32_t>(head_ * 64) + std::countr_zero(marks_[head_]);
  }

  // Also fetches the entries of the victims to come.
  [[gnu::noinline]] void advance_head() {
    clear_listed();
    do {
      head_ = after(head_);
      const size_t ahead = after(head_, 3);
      for_each_marked(ahead, marks_[ahead],
                      [&](BlockId block) BCSIM_PREFETCHER { table_->prefetch(block); });
    } while (marks_[head_] == 0);
  }

  template <class Visit>
  [[gnu::always_inline]] void for_each_marked(size_t word, Marks marks, Visit&& visit) const {
    for (; marks != 0; marks &= marks - 1) visit(ring_[word * 64 + std::countr_zero(marks)]);
  }

  [[gnu::noinline]] void open_next_word() {
    tail_ &= ring_.size() - 1;
    marks_[tail_ / 64] = all_marked;
    if (after(tail_ / 64) == head_) compact();
  }

  // Leaves the ring at most a third full, so compaction costs under one move per two pushes.
  void compact() {
    std::vector<BlockId> queued;
    queued.reserve(size_ + 1);
    for_each([&](BlockId block) { queued.push_back(block); });
    marks_.assign(std::clamp(std::bit_ceil(3 * queued.size() / 64 + 1), marks_.size(), most_words),
                  0);
    ring_.resize(marks_.size() * 64);
    head_ = 0;
    tail_ = queued.size();
    std::fill_n(marks_.begin(), tail_ / 64 + 1, all_marked);
    uint32_t place = 0;
    for_each_prefetched(
        std::span(queued), [&](BlockId block) BCSIM_PREFETCHER { table_->prefetch(block); },
        [&](BlockId block) {
          ring_[place] = block;
          (*table_)[block].*Position = place++;
        });
  }

  const BlockTable<Entry>* table_;
  std::vector<BlockId> ring_ = std::vector<BlockId>(fewest_words * 64);
  mutable std::vector<Marks> marks_ = std::vector<Marks>(fewest_words);
  size_t head_ = 0;  // a word
  size_t tail_ = 0;  // the place that the next block takes
  size_t size_ = 0;
  mutable size_t listed_count_ = 0;
  mutable std::array<uint32_t, 64> listed_{};
};

}  // namespace bcsim
