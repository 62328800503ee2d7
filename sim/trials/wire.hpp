// What goes between the program and a worker in another process. Each message is a line of text,
// which only the same version of the program can read.
#pragma once

#include "sim/trials/replayer.hpp"

namespace bcsim::trials {

struct Request {
  std::optional<WhatIfNeeds> needs;
  std::optional<Job> job;  // without one, it asks for the survey
};

std::string line_of(const Request& request);
std::string line_of(const Survey& survey);
std::string line_of(const Outcomes& outcomes);

// These throw InputError for a line that is not such a message.
Request request_in(const std::string& line);
Survey survey_in(const std::string& line);
Outcomes outcomes_in(const std::string& line);

}  // namespace bcsim::trials
