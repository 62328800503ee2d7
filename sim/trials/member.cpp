#include "sim/trials/member.hpp"

#include "sim/evaluator/sampler.hpp"
#include "sim/thresholds.hpp"

namespace bcsim::trials {
namespace {

constexpr uint64_t least_reads_to_sample = 2'000'000;
// A listed block takes a replay about as long as so many reads.
constexpr uint64_t reads_per_listed_block = 3;
// The pairs of so few tables take little memory, so no second replay need find them.
constexpr size_t few_tables = 100;
// With this many, an estimate of the misses is within about one part in a hundred.
constexpr double least_sampled_blocks = 20'000;

uint64_t work_in_reads(const TraceSummary& trace) {
  return trace.reads + reads_per_listed_block * trace.listing.value_or(Listing()).blocks;
}

// A larger sample saves too little to be worth its error, unless the trace or its listing is very
// long.
double highest_rate(const TraceSummary& trace) {
  const bool has_long_listing = work_in_reads(trace) - trace.reads >= least_reads_to_sample;
  return trace.reads < 10 * least_reads_to_sample && !has_long_listing ? 0.125 : 0.5;
}

// Each usual step divides the next, so that the timelines of any two servers add up.
Nanos stretch_of(const TraceSummary& trace, Nanos peak) {
  const Nanos time = trace.observed_time();
  if (peak > 0) {
    const auto affordable = static_cast<int64_t>(threshold::most_stretches_for_a_peak *
                                                 std::min(1.0, ratio(peak, time)));
    return std::max<Nanos>(1,
                           peak / std::clamp<int64_t>(affordable, 1, threshold::steps_in_a_peak));
  }
  if (time < threshold::least_time_for_a_timeline) return 0;
  for (const Nanos step : {minute, 5 * minute, 15 * minute}) {
    if (time / step <= threshold::most_stretches) return step;
  }
  return hour;
}

}  // namespace

bool Member::has_a_night() const {
  return trace().observed_time() >= threshold::least_time_with_a_night;
}

// Storage and the writer queues of a timed run do not shrink with a sample.
Member::Member(size_t number, const Input& input, Survey survey)
    : number_(number), input_(input), survey_(std::move(survey)) {
  survey_.census.server = name();
  if (work_in_reads(trace()) < least_reads_to_sample || experiment().measuring.timed) return;
  for (double rate = highest_rate(trace());
       rate * static_cast<double>(trace().blocks) >= least_sampled_blocks; rate /= 2)
    least_rate_ = rate;
}

Expected<Run> Member::run_of(const ServerConfig& config) const {
  return bcsim::run_of(config, configs_.what_ifs_of(config), Conditions::of(trace()));
}

double Member::least_sample(const ServerConfig& config) const {
  if (!is_slow()) return 1;
  const Expected<Run> run = run_of(config);
  for (double rate = least_rate_; run && rate <= highest_rate(trace()); rate *= 2) {
    const Expected<Run> shrunk = resolve(*run, run->conditions.sampled(rate));
    // An estimate only guides a search, so it may be rough in the first tier.
    if (shrunk && Sampler::flaw(*shrunk, survey_.typical_block_size, false).empty()) return rate;
  }
  return 1;
}

// A sample that suits a cluster's long traces would leave too little of a short one.
Trial Member::as_replayed(Trial trial) const {
  if (!is_slow()) trial.sample = 1;
  trial.has_displacements |= trial.is_printed() && trace().tenants.size() <= few_tables;
  if (has_a_night()) trial.part = Trial::Part::whole;
  return trial;
}

Job Member::job_for(const std::vector<Expected<Run>>& runs, Trial trial) {
  Job job{.server = number_,
          .trial = as_replayed(trial),
          .stretch = stretch_of(trace(), experiment().measuring.peak)};
  std::set<std::string> waiting;
  for (const Expected<Run>& run : runs) {
    if (run && !known_.contains({run_key(*run), job.trial}) && waiting.insert(run_key(*run)).second)
      job.runs.push_back(*run);
  }
  if (opening_.empty()) opening_ = job.runs;
  job.opening = opening_;
  if (const Expected<Run> own = run_of(configs_.server())) job.own_run = run_key(*own);
  return job;
}

void Member::learn(const Job& job, const Outcomes& outcomes) {
  for (size_t i = 0; i < outcomes.size(); ++i) {
    known_.emplace(Key(run_key(job.runs[i]), job.trial), Known::from([&] {
                     auto outcome = std::make_shared<Outcome>(*outcomes[i]);
                     outcome->server = name();
                     if (!name().empty()) outcome->result.reset();
                     warmup_reads_ = outcome->warmup_reads;
                     return outcome;
                   }));
  }
}

Member::Known Member::outcome_of(const Expected<Run>& run, Trial trial) const {
  if (!run) return Known::refused(run.refusal());
  const Known& known = known_.at({run_key(*run), as_replayed(trial)});
  if (!known || trial.part == as_replayed(trial).part) return known;
  return std::make_shared<const Outcome>((*known)->searched_stretches());
}

void Member::keep_at_most(size_t tables) {
  if (known_.size() * census().families.size() > tables)
    std::erase_if(known_, [](const auto& known) { return !known.first.second.is_final; });
}

}  // namespace bcsim::trials
