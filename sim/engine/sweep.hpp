#pragma once

#include <functional>
#include <span>

#include "sim/engine/batch.hpp"

namespace bcsim {

// Fills the buffer with the next rows and describes them; no rows means the end.
using BatchSource = std::function<Batch(std::span<Access> buffer)>;

// 0 asks for one for each core.
unsigned threads_for(unsigned wanted);

// Decodes a trace once and feeds every batch, in order, to each sink. Neither the source nor any
// one sink is ever called from two threads at once. Rethrows the first exception. With
// `packs_plain_reads`, a batch that has no other rows goes as a PlainBatch.
void sweep(const BatchSource& source, std::span<const BatchSink> sinks, unsigned threads,
           bool packs_plain_reads);

}  // namespace bcsim
