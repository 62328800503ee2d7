// Where servers' traces are read and replayed.
#pragma once

#include "sim/trials/replayer.hpp"

namespace bcsim::trials {

struct Input {
  std::string name;  // is empty for a trace that is not part of a cluster
  Experiment experiment;
};

// A search takes an InputError for the refusal of one change, and goes on. This must end it.
class WorkersFailed : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Workers {
 public:
  virtual ~Workers() = default;

  // Gives one for each input, and refuses those that cannot be read.
  virtual std::vector<Expected<Survey>> survey() = 0;
  // No two jobs are for one server. Throws WorkersFailed if a trace can no longer be read.
  virtual std::vector<Outcomes> run(std::span<const Job> jobs) = 0;
};

// The threads of this process take a server each. While memory is short, they take one server at
// a time, and keep no other open.
class LocalWorkers final : public Workers {
 public:
  using MemoryTest = std::function<bool()>;

  LocalWorkers(const std::vector<Input>& inputs, std::optional<WhatIfNeeds> needs,
               ProgressListener progress = {}, MemoryTest is_short = short_of_memory());

  std::vector<Expected<Survey>> survey() override;
  std::vector<Outcomes> run(std::span<const Job> jobs) override;
  size_t open_servers() const;

 private:
  static MemoryTest short_of_memory();
  Replayer& replayer_of(size_t server);
  // Calls `work` with each place in `servers`.
  void for_each(const std::vector<size_t>& servers, const std::function<void(size_t)>& work);

  std::vector<Experiment> experiments_;
  const std::optional<WhatIfNeeds> needs_;
  const ProgressListener progress_;
  const MemoryTest is_short_;
  size_t most_at_once_ = 1;
  std::vector<std::unique_ptr<Replayer>> open_;
};

}  // namespace bcsim::trials
