#include "traces/io/read_ahead.hpp"

#include <system_error>
#include <utility>

namespace bcsim {

size_t ReadAhead::read(std::span<char> into) {
  const Chunk& chunk = chunks_[current_slot()];
  const size_t count = chunk.text().copy(into.data(), into.size(), given_);
  if (count == 0 && chunk.failure) std::rethrow_exception(chunk.failure);
  given_ += count;
  torn_ = count == 0 && chunk.torn;
  return count;
}

size_t ReadAhead::current_slot() {
  for (;;) {
    Chunk& chunk = chunks_[taken_ % slots];
    if (has_current_ && (given_ < chunk.size || chunk.is_last)) return taken_ % slots;
    std::unique_lock lock(mutex_);
    if (std::exchange(has_current_, true)) {
      chunk.ready = false;
      ++taken_;
      given_ = 0;
      changed_.notify_all();
    } else {
      start();
    }
    await(chunks_[taken_ % slots], lock);
  }
}

void ReadAhead::start() {
  try {
    for (unsigned thread = 1; thread <= plan_.helpers; ++thread) {
      helpers_.emplace_back([this, thread] {
        std::unique_lock lock(mutex_);
        while (!ended_) {
          if (!make_chunk(thread, lock)) changed_.wait(lock);
        }
      });
    }
  } catch (const std::system_error&) {
    // The system has no more threads to give. Fewer reach the same result.
  }
}

void ReadAhead::stop() {
  {
    const std::lock_guard lock(mutex_);
    ended_ = true;
  }
  changed_.notify_all();
  helpers_.clear();
}

void ReadAhead::await(const Chunk& chunk, std::unique_lock<std::mutex>& lock) {
  while (!chunk.ready) {
    if (!make_chunk(0, lock)) changed_.wait(lock);
  }
  progress_ = chunk.progress;
}

// Returns false, without having let go of the lock, if no chunk can be begun now.
bool ReadAhead::make_chunk(unsigned thread, std::unique_lock<std::mutex>& lock) {
  if (reading_ || ended_ || begun_ == taken_ + slots) return false;
  const size_t slot = begun_++ % slots;
  Chunk& chunk = chunks_[slot];
  reading_ = true;
  lock.unlock();
  fill(chunk);
  lock.lock();
  reading_ = false;
  ended_ |= chunk.is_last;
  lock.unlock();
  changed_.notify_all();
  try {
    prepare(slot, thread, chunk.text());
  } catch (...) {
    chunk.failure = std::current_exception();
    chunk.size = 0;
    chunk.is_last = true;
  }
  lock.lock();
  chunk.ready = true;
  changed_.notify_all();
  return true;
}

void ReadAhead::fill(Chunk& chunk) {
  chunk.size = 0;
  try {
    chunk.buffer.resize(plan_.chunk_bytes + Input::padding);
    chunk.size = unended_line_.copy(chunk.buffer.data(), plan_.chunk_bytes);
    while (chunk.size < plan_.chunk_bytes && !chunk.is_last) {
      const size_t count = from_.read({&chunk.buffer[chunk.size], plan_.chunk_bytes - chunk.size});
      chunk.size += count;
      chunk.is_last = count == 0;
    }
    const size_t end = plan_.whole_lines && !chunk.is_last ? chunk.text().rfind('\n') + 1 : 0;
    unended_line_ = end == 0 ? std::string_view() : chunk.text().substr(end);
    chunk.size -= unended_line_.size();
  } catch (...) {
    chunk.failure = std::current_exception();
    chunk.is_last = true;
  }
  chunk.progress = from_.progress();
  chunk.torn = from_.torn();
}

}  // namespace bcsim
