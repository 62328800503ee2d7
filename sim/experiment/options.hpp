// The options of an experiment. One table serves the command line, configs and `--help`.
#pragma once

#include "sim/experiment/experiment.hpp"
#include "sim/experiment/flag.hpp"

namespace bcsim {

struct Option {
  enum class Topic {
    trace,      // which trace, and how to read it
    cache,      // which caches
    measuring,  // how to measure them
    effort      // threads and memory, which never change a result
  };

  Topic topic;
  Flag flag;
  // Takes the values as typed. Throws InputError.
  std::function<Given::Assignment(const std::vector<std::string>&)> parse;
};

const std::vector<Option>& all_options();

// A share of the blocks, as in 0.01 or 1%.
double parse_sample_rate(std::string_view text);

// Adds an option's values to a source. `origin` names their place in errors.
void give(Source& source, const Option& option, const std::vector<std::string>& values,
          const std::string& origin);

// The flags that read and measure the trace as this experiment does.
std::vector<std::string> words_to_replay(const Experiment& experiment);
// Those, and the flags that choose its caches.
std::vector<std::string> all_words_of(const Experiment& experiment);

}  // namespace bcsim
