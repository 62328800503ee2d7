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

Rerun rerun_of(const Study& study, const Arguments& arguments) {
  return {words_to_replay(study.experiment), arguments.text("write-site", "hbase-site.xml"),
          study.grid.start().captured_release.value_or(Release()), study.grid.start().site};
}

void check_write_site(const Search& search, const std::vector<Run>& caches,
                      const Arguments& arguments) {
  const auto hbase_has = [&](const Run& cache) { return bool{search.deploy(cache)->server}; };
  if (arguments.has("write-site") && std::ranges::none_of(caches, hbase_has))
    refuse_write_site(*search.deploy(caches.front()));
}

Target read_target(const Arguments& arguments) {
  Target target;
  for (const std::string& typed : arguments.all("target"))
    at_place("--target", [&] { target.add(typed); });
  return target;
}

void write_site(const Deployment& deployment, const Arguments& arguments) {
  if (!arguments.has("write-site")) return;
  if (!deployment.server) refuse_write_site(deployment);
  write_file(arguments.text("write-site"), site_xml(deployment.properties));
}

}  // namespace bcsim
