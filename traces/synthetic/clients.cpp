#include "traces/synthetic/clients.hpp"

#include <numeric>

namespace bcsim {
namespace {

constexpr size_t call_kinds = 3;
// Puts are remembered for this many times their mean age when read again.
constexpr uint64_t remembered_ages = 16;

// Stepping by the golden ratio spreads the popular runs evenly, and a step that shares no factor
// with their number reaches each exactly once.
uint64_t scattering_stride(uint64_t runs) {
  auto stride = static_cast<uint64_t>(static_cast<double>(runs) * 0.6180339887) + 1;
  while (std::gcd(stride, runs) != 1) ++stride;
  return stride;
}

}  // namespace

Clients::Clients(const Workload& workload)
    : random_(mix_bits(workload.seed)), mean_gap_(second / workload.rate) {
  double sum = 0;
  for (const Workload::Table& table : workload.tables) {
    tables_.push_back({table, Zipf(table.rows, table.skew), Zipf(table.rows, table.put_skew),
                       scattering_stride(std::max<uint64_t>(table.rows / table.hot_run, 1))});
    for (const double weight : {table.gets, table.scans, table.puts})
      weight_sums_.push_back(sum += weight);
  }
}

ClientCall Clients::next() {
  time_ += draw_exponential(mean_gap_);
  const auto choice = static_cast<size_t>(
      std::ranges::lower_bound(weight_sums_, (1 - random_.fraction()) * weight_sums_.back()) -
      weight_sums_.begin());
  const auto kind = static_cast<ClientCall::Kind>(choice % call_kinds);
  const size_t table = choice / call_kinds;
  constexpr Nanos microsecond = 1000;
  return {kind, table, draw_row(tables_[table], kind),
          static_cast<Nanos>(time_) / microsecond * microsecond};
}

uint64_t Clients::draw_row(Habits& habits, ClientCall::Kind kind) {
  const Workload::Table& table = habits.table;
  if (kind == ClientCall::Kind::get && random_.fraction() < table.recent_gets) {
    const auto age = static_cast<size_t>(draw_exponential(static_cast<double>(table.recent_puts)));
    if (age < habits.lately_put.size()) return habits.lately_put[age];
  }
  const bool puts = kind == ClientCall::Kind::put;
  uint64_t row = (puts ? habits.put_ranks : habits.read_ranks).draw(random_);
  const uint64_t runs = table.rows / table.hot_run;
  if (const uint64_t run = row / table.hot_run; run < runs) {
    const auto scattered = static_cast<uint64_t>(__uint128_t{run + 1} * habits.stride % runs);
    row = scattered * table.hot_run + row % table.hot_run;
  }
  if (puts && table.recent_gets > 0) {
    habits.lately_put.push_front(row);
    if (habits.lately_put.size() > remembered_ages * table.recent_puts)
      habits.lately_put.pop_back();
  }
  return row;
}

}  // namespace bcsim
