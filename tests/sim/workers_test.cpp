#include <fmt/format.h>

#include "sim/experiment/options.hpp"
#include "sim/trials/cluster.hpp"
#include "sim/trials/outliers.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/scratch.hpp"

namespace bcsim::trials {
namespace {

// Server n reads n + 1 blocks in turn, ten times over.
Experiment loops(const test::Scratch& scratch, size_t servers) {
  Experiment experiment{.measuring = {.threads = 2},
                        .policies = {&find_policy("lru")},
                        .sizes = {CacheSize::parse("3blocks")}};
  for (size_t server = 0; server < servers; ++server) {
    std::string rows = "key\n";
    for (size_t read = 0; read < 10 * (server + 1); ++read)
      rows += fmt::format("{}\n", read % (server + 1));
    experiment.trace.paths.push_back(scratch.write(fmt::format("rs{}.csv", server), rows));
  }
  return experiment;
}

TEST_CASE("while memory is short, only one server stays open, and the outcomes are the same") {
  const test::Scratch scratch;
  const std::vector<Input> inputs = servers_of(loops(scratch, 5));
  for (const bool is_short : {false, true}) {
    auto owned =
        std::make_unique<LocalWorkers>(inputs, std::nullopt, nullptr, [=] { return is_short; });
    const LocalWorkers& workers = *owned;
    Cluster cluster(inputs, std::move(owned));
    Replays& group = cluster.groups.front();
    const Outcome outcome =
        group.final_outcome(group.configs().described(group.first().grid().runs().front()));
    // A loop of up to three blocks misses each once, and a longer one always.
    CHECK(outcome.misses == 1 + 2 + 3 + 40 + 50);
    CHECK(workers.open_servers() == (is_short ? 1 : 5));
  }
}

std::vector<std::string> outliers_among(std::initializer_list<double> reads) {
  std::vector<std::shared_ptr<const Outcome>> servers;
  for (const double count : reads) {
    Outcome server{{count, count}};
    server.server = fmt::to_string(count);
    servers.push_back(std::make_shared<Outcome>(server));
  }
  std::vector<std::string> names;
  for (const Outlier& outlier : outliers_of(Outcome::sum_of(servers)))
    names.push_back(outlier.server);
  return names;
}

TEST_CASE("one far server does not make the others seem far") {
  using Names = std::vector<std::string>;
  CHECK(outliers_among({100, 110, 900}) == Names{"900"});
  CHECK(outliers_among({100, 110, 10}) == Names{"10"});
  CHECK(outliers_among({100, 300}) == Names{"300"});
  CHECK(outliers_among({100, 150, 190}).empty());
}

}  // namespace
}  // namespace bcsim::trials
