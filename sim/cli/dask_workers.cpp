#include "sim/cli/dask_workers.hpp"

#include <nlohmann/json.hpp>

#include "sim/experiment/options.hpp"
#include "sim/trials/wire.hpp"

namespace bcsim {

// scripts/bcsim/_fleet/trials.py describes the lines that go each way.
DaskWorkers::DaskWorkers(const std::string& scheduler, const std::vector<trials::Input>& inputs,
                         std::optional<WhatIfNeeds> needs)
    : python_({"--scheduler", scheduler}), needs_(std::move(needs)) {
  nlohmann::json servers = nlohmann::json::array();
  for (const trials::Input& input : inputs) {
    names_.push_back(input.name);
    servers.push_back(all_words_of(input.experiment));
  }
  python_.send(servers.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
}

std::vector<Expected<std::string>> DaskWorkers::ask(
    const std::vector<std::pair<size_t, std::string>>& requests) {
  python_.send(nlohmann::json(requests).dump());
  const std::optional<std::string> line = python_.receive();
  if (!line) throw trials::WorkersFailed("--scheduler: the Python part has ended");
  const nlohmann::json reply = nlohmann::json::parse(*line);
  if (reply.is_string()) throw trials::WorkersFailed(reply.get<std::string>());
  std::vector<Expected<std::string>> answers;
  for (const nlohmann::json& answer : reply) {
    answers.push_back(answer.contains("line") ? answer["line"].get<std::string>()
                                              : Expected<std::string>::refused(answer["refusal"]));
  }
  return answers;
}

std::vector<Expected<trials::Survey>> DaskWorkers::survey() {
  std::vector<std::pair<size_t, std::string>> requests;
  while (requests.size() < names_.size())
    requests.emplace_back(requests.size(), line_of(trials::Request{needs_}));
  std::vector<Expected<trials::Survey>> surveys;
  for (const Expected<std::string>& answer : ask(requests)) {
    surveys.push_back(answer ? trials::survey_in(*answer)
                             : Expected<trials::Survey>::refused(answer.refusal()));
  }
  return surveys;
}

std::vector<trials::Outcomes> DaskWorkers::run(std::span<const trials::Job> jobs) {
  std::vector<std::pair<size_t, std::string>> requests;
  requests.reserve(jobs.size());
  for (const trials::Job& job : jobs)
    requests.emplace_back(job.server, line_of(trials::Request{needs_, job}));
  const std::vector<Expected<std::string>> answers = ask(requests);
  std::vector<trials::Outcomes> outcomes;
  outcomes.reserve(jobs.size());
  for (size_t i = 0; i < jobs.size(); ++i) {
    if (!answers[i])
      throw trials::WorkersFailed(names_[jobs[i].server] + ": " + answers[i].refusal());
    outcomes.push_back(trials::outcomes_in(*answers[i]));
  }
  return outcomes;
}

}  // namespace bcsim
