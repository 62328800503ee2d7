#include "sim/cli/advice_flags.hpp"

#include <algorithm>

#include "common/output_file.hpp"
#include "sim/cli/flags.hpp"
#include "sim/experiment/options.hpp"

namespace bcsim {
namespace {

[[noreturn]] void refuse_write_site(const Deployment& deployment) {
  fail("--write-site: {}, so no properties build it", deployment.server.refusal());
}

}  // namespace

std::vector<Flag> advice_flags(const std::string& size_help) {
  std::vector<Flag> flags = experiment_flags();
  std::ranges::find(flags, "size", &Flag::name)->help = size_help;
  flags.push_back({"write-site", "FILE", "Also write the recommended properties to this file"});
  return flags;
}

Rerun rerun_of(const Experiment& experiment, const Arguments& arguments) {
  return {words_to_replay(experiment), arguments.text("write-site", "hbase-site.xml")};
}

void check_write_site(const Search& search, const std::vector<Run>& caches,
                      const Arguments& arguments) {
  const auto hbase_has = [&](const Run& cache) { return bool{search.deploy(cache)->server}; };
  if (arguments.has("write-site") && std::ranges::none_of(caches, hbase_has))
    refuse_write_site(*search.deploy(caches.front()));
}

void deliver_advice(const Advice& advice, const Experiment& experiment,
                    const Arguments& arguments) {
  const Deployment& deployment = advice.deployment;
  if (deployment.server && experiment.heap && experiment.heap != deployment.server->jvm.heap) {
    print_warnings({fmt::format("HBase cannot run this cache in the --heap given; it needs {}",
                                format_bytes(static_cast<double>(deployment.server->jvm.heap)))});
  }
  if (!arguments.has("write-site")) return;
  if (!deployment.server) refuse_write_site(deployment);
  write_file(arguments.text("write-site"), site_xml(deployment.properties));
}

}  // namespace bcsim
