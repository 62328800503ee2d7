#include "sim/evaluator/methods.hpp"

#include <algorithm>

#include "common/text.hpp"

namespace bcsim {

MethodChooser::MethodChooser(const Request& request, const FirstPass* first_pass)
    : first_pass_(first_pass), sample_rate_(request.sample_rate) {
  if (first_pass != nullptr && sample_rate_ < 1)
    sampler_.emplace(first_pass->popularity, request.seed);
}

Choice MethodChooser::choose(const Run& run) {
  // The bound is quick as it is, and an estimate of it would be no bound.
  if (run.is_bound()) return {Method::bound, run};
  // A sample counts the reads of the whole trace.
  if (sampler_ && !run.what_ifs.turns_on(Lever::left_out)) {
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
  const bool by_stack =
      first_pass_ != nullptr && StackDistances::equals_a_replay(run, first_pass_->popularity);
  return {by_stack ? Method::stack : Method::replay, run};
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
  if (choice.method == Method::replay) {
    auto& simulation = simulations_.emplace_back(std::in_place, run, options_, catalog_);
    results_.emplace_back([&simulation](const TraceSummary& trace) {
      RunResult result = simulation.value().finish(trace);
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

std::vector<BatchSink> Methods::sinks() {
  std::vector<BatchSink> sinks;
  if (!stack_capacities_.empty())
    sinks.push_back(sink_into(stack_.emplace(stack_capacities_, options_)));
  for (auto& [rate, sample] : samples_) sinks.push_back(sink_into(sample));
  for (auto& simulation : simulations_) sinks.push_back(sink_into(simulation.value()));
  for (auto& [compressed, bound] : bounds_) sinks.push_back(sink_into(bound));
  return sinks;
}

}  // namespace bcsim
