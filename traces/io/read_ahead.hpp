#pragma once

#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "traces/io/input.hpp"

namespace bcsim {

// Gives the bytes and the errors of its input in the same order, but has helper threads read them
// early, into a ring of chunks. One thread at a time reads a chunk, and then prepares it while the
// next thread reads. The caller's own thread joins in rather than wait.
class ReadAhead : public ByteSource {
 public:
  struct Plan {
    unsigned helpers = 1;
    size_t chunk_bytes = size_t{256} * 1024;
    bool whole_lines = false;  // a chunk ends after its last line end, if it has one
  };

  static constexpr size_t slots = 16;

  // `from` must never block for long, as a pipe can: the helpers are awaited at the end.
  ReadAhead(Input from, Plan plan) : from_(std::move(from)), plan_(plan) {}
  ~ReadAhead() override { stop(); }

  size_t read(std::span<char> into) final;
  double progress() const final { return progress_; }
  bool torn() const final { return torn_; }

 protected:
  // Called once for each chunk, before any of it is given out. Thread 0 is the caller's. As after
  // Input::peek(), some bytes beyond `text` may be loaded.
  virtual void prepare(size_t /*slot*/, unsigned /*thread*/, std::string_view /*text*/) {}

  // Waits for the chunk that holds the next byte, or else the end, and returns its slot.
  size_t current_slot();
  // This belongs to that chunk.
  std::string_view current_text() const { return chunks_[taken_ % slots].text(); }
  size_t given_bytes() const { return given_; }
  void skip(size_t bytes) { given_ += bytes; }
  // A class that overrides prepare() calls this first in its destructor.
  void stop();

 private:
  struct Chunk {
    std::string_view text() const { return {buffer.data(), size}; }

    std::vector<char> buffer;
    size_t size = 0;
    double progress = 0;
    bool ready = false;
    bool is_last = false;
    bool torn = false;
    std::exception_ptr failure;  // which follows the text
  };

  void start();
  void await(const Chunk& chunk, std::unique_lock<std::mutex>& lock);
  bool make_chunk(unsigned thread, std::unique_lock<std::mutex>& lock);
  void fill(Chunk& chunk);

  // Only for the thread that is reading.
  Input from_;
  std::string unended_line_;

  // Only for the caller.
  const Plan plan_;
  bool has_current_ = false;
  size_t given_ = 0;
  double progress_ = 0;
  bool torn_ = false;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Chunk> chunks_ = std::vector<Chunk>(slots);
  uint64_t begun_ = 0;  // chunks
  uint64_t taken_ = 0;  // chunks that the caller is done with
  bool reading_ = false;
  bool ended_ = false;
  std::vector<std::jthread> helpers_;
};

}  // namespace bcsim
