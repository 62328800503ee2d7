// What one outcome saves of another's storage reads, and whether that is worth a change.
#pragma once

#include "sim/gate/transition.hpp"
#include "sim/trials/saving.hpp"

namespace bcsim::search {

// Each is a share of the earlier outcome's.
struct Saving {
  // `unsure_reads` are saved only because a replay starts empty, and so do not count.
  static Saving between(const trials::Outcome& before, const trials::Outcome& after,
                        double unsure_reads = 0);

  double reads = 0;
  Range range;  // of `reads`, for servers that were already running
  double avoidable_reads = 0;
  double bytes = 0;
  double least_bytes = 0;      // at the low end of that range
  std::optional<double> time;  // spent waiting for storage
  double held_out = 0;         // the share of the reads saved where the search did not look
};

// Ranks changes: it is the share of the reads, and a little for that of the bytes.
double merit_of(const Saving& saving);

// Whether storage reads rise by more than chance. `read_weight` is as in an outcome.
bool is_a_loss(double before, double after, double read_weight);

// Each gives the reason why a change is not worth making. `saved` counts storage reads, and `bar`
// is a share of those that a cache could save.
gate::Objection saves_too_little(double saved, const trials::Outcome& before, double bar);
// Whether it saves much of the bytes that are read, and adds no reads to speak of.
bool saves_many_bytes(const Saving& saving, const trials::Outcome& before);
gate::Objection reads_too_many_bytes(double saved, const trials::Outcome& before,
                                     const trials::Outcome& after);
gate::Objection harms_a_server(const trials::Outcome& before, const trials::Outcome& after);

// How many times as long the captures must be for this cache to leave their start behind.
double times_longer(const trials::Outcome& outcome);

}  // namespace bcsim::search
