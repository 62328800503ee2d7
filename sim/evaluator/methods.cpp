#include "sim/evaluator/methods.hpp"

#include <algorithm>

#include "common/text.hpp"

namespace bcsim {

MethodChooser::MethodChooser(const Query& query, const FirstPass* first_pass, bool has_what_ifs)
    : first_pass_(first_pass),
      only_hits_(query.figures == Query::Figures::hits),
      has_what_ifs_(has_what_ifs),
      sample_rate_(query.sample_rate) {
  if (only_hits_ && sample_rate_ < 1) sampler_.emplace(first_pass->popularity, query.seed);
}

Choice MethodChooser::choose(const Run& run) {
  // The bound is quick as it is, and an estimate of it would be no bound.
  if (run.is_bound()) return {Method::bound, run};
  // A sample counts the reads of the whole trace.
  if (sampler_ && !run.what_ifs.turns_on(Switch::left_out)) {
    const Sampler::Fit fit = sampler_->faithful_fit(run, sample_rate_);
    if (!fit.raised_because.empty()) {
      std::vector<std::string>& sizes =
          raised_[fmt::format("{}, as {}", run.about().name, fit.raised_because)];
      const std::string size = fmt::format("{:g}% at {}", 100 * fit.rate,
                                           format_bytes(static_cast<double>(run.capacity)));
      if (std::ranges::count(sizes, size) == 0) sizes.push_back(size);
    }
    if (fit.rate < 1) return {Method::sample, fit.run, fit.rate};
  }
  if (!may_share_a_pass(run)) return {Method::replay, run};
  if (run.about().name == "lru") return {Method::stack, run};
  return {.method = Method::replay, .run = run, .by_clocks = run.about().name == "fifo"};
}

// What-ifs are compared by their reads from storage, which only a replay counts.
bool MethodChooser::may_share_a_pass(const Run& run) const {
  if (!only_hits_ || !run.has_usual_settings() || has_what_ifs_ || run.conditions.timed)
    return false;
  return first_pass_ == nullptr ||
         (first_pass_->popularity.has_only_plain_reads() &&
          run.replayed_capacity() >= first_pass_->popularity.largest_size());
}

std::vector<std::string> MethodChooser::warnings() const {
  std::vector<std::string> warnings;
  warnings.reserve(raised_.size());
  for (const auto& [subject, sizes] : raised_)
    warnings.push_back(
        fmt::format("raised the sample rate for {}: {}", subject, join(sizes, ", ")));
  return warnings;
}

void Methods::add(const Choice& choice) {
  const Run& run = choice.run;
  if (choice.by_clocks) {
    const size_t group = fifo_capacities_.size() / FifoClocks::most_sizes;
    fifo_capacities_.push_back(run.replayed_capacity());
    results_.emplace_back([this, group, &run](const TraceSummary& trace) {
      const std::optional<FifoClocks>& fifo = fifos_[group];
      return fifo ? fifo->result(run, trace) : std::nullopt;
    });
  } else if (choice.method == Method::replay) {
    auto& simulation = simulations_.emplace_back(std::in_place, run, options_, catalog_);
    results_.emplace_back([&simulation](const TraceSummary& trace) {
      std::optional<RunResult> result;
      if (simulation) result = simulation->finish(trace);
      simulation.reset();
      return result;
    });
  } else if (choice.method == Method::stack) {
    stack_capacities_.push_back(run.replayed_capacity());
    results_.emplace_back(
        [this, &run](const TraceSummary& trace) { return stack_.value().result(run, trace); });
  } else if (choice.method == Method::sample) {
    if (!samples_.contains(choice.rate))
      samples_.try_emplace(choice.rate, chooser_.sample(choice.rate), choice.rate, options_,
                           catalog_);
    SampledReplay& sample = samples_.at(choice.rate);
    results_.emplace_back([&sample, number = sample.add(run)](const TraceSummary& trace) {
      return sample.result(number, trace);
    });
  } else {
    const bool compressed = run.caches_compressed();
    const PfooBound& bound = bounds_.try_emplace(compressed, options_, compressed).first->second;
    results_.emplace_back(
        [&bound, &run](const TraceSummary& trace) { return bound.result(run, trace); });
  }
}

// Memory follows the number of blocks, so it is checked each time that has grown by a
// thirty-second.
template <class Holder>
BatchSink Methods::guarded_sink(std::optional<Holder>& holder) {
  memory_.add_holder();
  return [this, &holder, next_check = uint64_t{0}](const AnyBatch& batch) mutable {
    if (holder && batch.blocks() >= next_check) {
      next_check = uint64_t{batch.blocks()} + batch.blocks() / 32 + 8192;
      if (memory_.must_give_way()) holder.reset();
    }
    if (holder) batch.feed_to(*holder);
  };
}

std::vector<BatchSink> Methods::sinks() {
  std::vector<BatchSink> sinks;
  if (!stack_capacities_.empty())
    sinks.push_back(sink_into(stack_.emplace(stack_capacities_, options_)));
  for (std::span<const uint64_t> rest = fifo_capacities_; !rest.empty();) {
    const std::span group = rest.first(std::min(rest.size(), FifoClocks::most_sizes));
    sinks.push_back(guarded_sink(fifos_.emplace_back(std::in_place, group, options_)));
    rest = rest.subspan(group.size());
  }
  for (auto& [rate, sample] : samples_) sinks.push_back(sink_into(sample));
  for (auto& simulation : simulations_) sinks.push_back(guarded_sink(simulation));
  for (auto& [compressed, bound] : bounds_) sinks.push_back(sink_into(bound));
  return sinks;
}

bool Methods::prefers_plain_reads() const {
  return std::ranges::any_of(simulations_, [](const std::optional<Simulation>& simulation) {
    return simulation && simulation->prefers_plain_reads();
  });
}

}  // namespace bcsim
