#include "sim/analysis/curve.hpp"

#include <algorithm>
#include <functional>
#include <map>

#include "common/error.hpp"
#include "common/text.hpp"
#include "sim/analysis/default_range.hpp"
#include "sim/analysis/miniature.hpp"
#include "sim/analysis/pfoo.hpp"
#include "sim/analysis/sampling.hpp"
#include "sim/analysis/stack_distance.hpp"
#include "sim/engine/survey.hpp"

namespace bcsim {
namespace {

// Gives each run its method, and serves them all from one reading of the trace.
class CurvePass {
 public:
  CurvePass(const Survey& survey, const Census& census, const Sampling& sampling)
      : survey_(survey),
        census_(census),
        rate_(sampling.rate),
        options_(survey.replay_options()),
        reader_(survey.trace()) {
    options_.window = uint64_t{1} << 62;
    if (rate_ < 1) sampler_.emplace(census, survey.summary(), sampling.seed);
  }

  void add(const RunSpec& run) {
    const double rate = rate_for(run);
    const uint64_t capacity = scaled_capacity(run.capacity, survey_.summary().sample_rate);
    if (rate < 1) {
      Miniature& miniature = miniature_at(rate);
      points_.emplace_back(
          [&miniature, number = miniature.add(run, survey_.summary())](const Results& pass) {
            return miniature.result(number, pass.trace);
          });
    } else if (run.policy->about.name == "lru" && !options_.timed &&
               census_.has_only_plain_reads() && capacity >= census_.largest_size()) {
      stack_capacities_.push_back(capacity);
      points_.emplace_back(
          [this, run](const Results& pass) { return stack_->result(run, pass.trace); });
    } else {
      points_.emplace_back(
          [number = replays_.size()](const Results& pass) { return pass.runs[number]; });
      replays_.push_back(run);
    }
  }

  Results run(const ProgressListener& progress) {
    std::vector<BatchSink> watchers;
    const auto watch = [&](auto& target) {
      watchers.emplace_back([&target](const Batch& batch) { target.feed(batch); });
    };
    if (!stack_capacities_.empty()) watch(stack_.emplace(stack_capacities_, options_));
    for (auto& [rate, miniature] : miniatures_) watch(miniature);
    Results pass = replay(reader_, replays_, options_, progress, watchers);
    survey_.confirm(pass.trace);

    Results curves{pass.trace, {}, pass.warnings};
    for (const auto& point : points_) curves.runs.push_back(point(pass));
    for (const auto& [subject, sizes] : raised_) {
      curves.warnings.push_back(
          fmt::format("raised the sample rate for {}: {}", subject, join(sizes, ", ")));
    }
    return curves;
  }

 private:
  // The bound is quick as it is, and an estimate of it would be no bound.
  double rate_for(const RunSpec& run) {
    if (!sampler_ || run.policy == &pfoo_policy) return 1;
    const Sampler::Rate rate = sampler_->faithful_rate(run, rate_);
    if (!rate.raised_because.empty()) {
      std::vector<std::string>& sizes =
          raised_[fmt::format("{}, as {}", run.policy->about.name, rate.raised_because)];
      const std::string size = fmt::format("{:g}% at {}", 100 * rate.value,
                                           format_bytes(static_cast<double>(run.capacity)));
      if (std::ranges::count(sizes, size) == 0) sizes.push_back(size);
    }
    return rate.value;
  }

  Miniature& miniature_at(double rate) {
    if (!miniatures_.contains(rate))
      miniatures_.try_emplace(rate, sampler_->draw(rate), rate, options_, reader_.catalog());
    return miniatures_.at(rate);
  }

  const Survey& survey_;
  const Census& census_;
  const double rate_;
  ReplayOptions options_;
  TraceReader reader_;
  std::optional<Sampler> sampler_;

  std::vector<RunSpec> replays_;
  std::vector<uint64_t> stack_capacities_;
  std::optional<StackDistances> stack_;
  std::map<double, Miniature> miniatures_;
  std::vector<std::function<RunResult(const Results& pass)>> points_;
  std::map<std::string, std::vector<std::string>> raised_;
};

}  // namespace

Results trace_curves(const Experiment& experiment, const Sampling& sampling,
                     const ProgressListener& progress) {
  if (sampling.rate < 1 && experiment.replay.timed)
    fail("--sample cannot shrink storage and writer queues; give --sample or --timed, not both");
  Census census;
  const Survey survey(
      experiment, [&](const Batch& batch, const Catalog&) { census.feed(batch); }, progress);
  std::vector<std::string> notes;
  CurvePass pass(survey, census, sampling);
  for (const RunSpec& run : experiment.sizes.empty()
                                ? plan_default_range(experiment, survey, notes)
                                : plan_runs(experiment, survey.footprint_bytes())) {
    pass.add(run);
  }
  Results curves = pass.run(progress);
  curves.warnings.insert(curves.warnings.end(), notes.begin(), notes.end());
  return curves;
}

}  // namespace bcsim
