// Workers on Dask. The Python part carries each request to a `bcsim trials` beside a Dask worker.
#pragma once

#include "sim/cli/python_part.hpp"
#include "sim/trials/workers.hpp"

namespace bcsim {

class DaskWorkers final : public trials::Workers {
 public:
  // Throws InputError.
  DaskWorkers(const std::string& scheduler, const std::vector<trials::Input>& inputs,
              std::optional<WhatIfNeeds> needs);

  std::vector<Expected<trials::Survey>> survey() override;
  std::vector<trials::Outcomes> run(std::span<const trials::Job> jobs) override;

 private:
  // Each request goes with the place of its server.
  std::vector<Expected<std::string>> ask(
      const std::vector<std::pair<size_t, std::string>>& requests);

  PythonProcess python_;
  std::vector<std::string> names_;
  const std::optional<WhatIfNeeds> needs_;
};

}  // namespace bcsim
