#include "sim/trials/workers.hpp"

#include <condition_variable>
#include <future>
#include <mutex>
#include <numeric>

#include <malloc.h>

#include "sim/engine/sweep.hpp"
#include "sim/evaluator/memory_guard.hpp"

namespace bcsim::trials {

// Half is kept back, as the servers that are running may not have reached their peak yet.
LocalWorkers::MemoryTest LocalWorkers::short_of_memory() {
  return [reserve = available_memory() / 2] { return available_memory() < reserve; };
}

LocalWorkers::LocalWorkers(const std::vector<Input>& inputs, std::optional<WhatIfNeeds> needs,
                           ProgressListener progress, MemoryTest is_short)
    : needs_(std::move(needs)),
      progress_(std::move(progress)),
      is_short_(std::move(is_short)),
      open_(inputs.size()) {
  for (const Input& input : inputs) experiments_.push_back(input.experiment);
  if (inputs.size() == 1) return;
  const unsigned threads = threads_for(experiments_.front().measuring.threads);
  most_at_once_ = std::min<size_t>(threads, inputs.size());
  for (Experiment& experiment : experiments_)
    experiment.measuring.threads = experiment.trace.threads = threads / most_at_once_;
}

Replayer& LocalWorkers::replayer_of(size_t server) {
  if (!open_[server]) {
    open_[server] = std::make_unique<Replayer>(experiments_[server], needs_,
                                               open_.size() == 1 ? progress_ : nullptr);
  }
  return *open_[server];
}

size_t LocalWorkers::open_servers() const {
  return static_cast<size_t>(
      std::ranges::count_if(open_, [](const auto& one) { return one != nullptr; }));
}

void LocalWorkers::for_each(const std::vector<size_t>& servers,
                            const std::function<void(size_t)>& work) {
  std::mutex mutex;
  std::condition_variable one_ended;
  size_t next = 0;
  std::set<size_t> running;
  std::exception_ptr fault;
  const auto take_turns = [&] {
    std::unique_lock lock(mutex);
    while (true) {
      one_ended.wait(lock, [&] { return running.empty() || !is_short_(); });
      if (next == servers.size() || fault) return;
      const size_t place = next++;
      running.insert(servers[place]);
      for (size_t idle = 0; idle < open_.size(); ++idle) {
        if (!running.contains(idle) && open_[idle] && is_short_()) open_[idle].reset();
      }
      if (progress_ && open_.size() > 1) progress_(ratio(place, servers.size()), 0);
      lock.unlock();
      std::exception_ptr thrown;
      try {
        work(place);
      } catch (...) {
        thrown = std::current_exception();
      }
      // What a replay frees lies between what idle servers keep, so malloc would not give it back.
      if (open_.size() > 1) malloc_trim(0);
      lock.lock();
      if (thrown) fault = thrown;
      running.erase(servers[place]);
      one_ended.notify_all();
    }
  };
  {
    std::vector<std::future<void>> others;
    while (others.size() + 1 < std::min(most_at_once_, servers.size()))
      others.push_back(std::async(std::launch::async, take_turns));
    take_turns();
  }
  if (fault) std::rethrow_exception(fault);
}

std::vector<Expected<Survey>> LocalWorkers::survey() {
  std::vector<size_t> servers(open_.size());
  std::iota(servers.begin(), servers.end(), 0);
  std::vector surveys(servers.size(), Expected<Survey>::refused(""));
  for_each(servers, [&](size_t server) {
    surveys[server] = Expected<Survey>::from([&] { return replayer_of(server).survey(); });
  });
  return surveys;
}

std::vector<Outcomes> LocalWorkers::run(std::span<const Job> jobs) {
  std::vector<size_t> servers(jobs.size());
  std::ranges::transform(jobs, servers.begin(), &Job::server);
  std::vector<Outcomes> outcomes(jobs.size());
  for_each(servers, [&](size_t job) {
    try {
      outcomes[job] = replayer_of(servers[job]).run(jobs[job]);
    } catch (const InputError& error) {
      throw WorkersFailed(error.what());
    }
  });
  return outcomes;
}

}  // namespace bcsim::trials
