#pragma once

#include <deque>
#include <vector>

#include "traces/synthetic/workload.hpp"
#include "traces/synthetic/zipf.hpp"

namespace bcsim {

struct ClientCall {
  enum class Kind { get, scan, put };

  Kind kind;
  size_t table;
  uint64_t row;
  Nanos time;
};

// Draws what a workload's clients ask for. They arrive independently, and know nothing of the
// server.
class Clients {
 public:
  explicit Clients(const Workload& workload);

  ClientCall next();

 private:
  struct Habits {
    Workload::Table table;
    Zipf read_ranks;
    Zipf put_ranks;
    uint64_t stride;                  // between the runs of consecutive ranks
    std::deque<uint64_t> lately_put;  // newest first
  };

  uint64_t draw_row(Habits& habits, ClientCall::Kind kind);
  double draw_exponential(double mean) { return -mean * std::log1p(-random_.fraction()); }

  Random random_;
  double mean_gap_;
  double time_ = 0;
  std::vector<Habits> tables_;
  std::vector<double> weight_sums_;  // running, over each table's gets, scans and puts
};

}  // namespace bcsim
