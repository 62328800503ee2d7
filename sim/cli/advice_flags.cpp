#include "sim/cli/advice_flags.hpp"

#include <algorithm>

#include "common/output_file.hpp"
#include "sim/cli/flags.hpp"

namespace bcsim {

std::vector<Flag> advice_flags(const std::string& size_help) {
  std::vector<Flag> flags = cache_flags();
  std::ranges::find(flags, "size", &Flag::name)->help = size_help;
  flags.push_back({"write-site", "FILE", "Also write the recommended properties to this file"});
  return flags;
}

Rerun read_rerun(const Arguments& arguments) {
  Rerun rerun{arguments.all("trace"), arguments.text("write-site", "hbase-site.xml")};
  for (const std::vector<Flag>& set : {trace_flags(), replay_flags()}) {
    for (const Flag& flag : set) {
      const std::string& name = flag.name;
      const bool changes_result = name != "threads" && name != "runs-per-pass";
      if (!arguments.has(name) || name == "trace" || name == "config" || !changes_result) continue;
      if (flag.value.empty() && !arguments.flag(name)) continue;
      rerun.words.push_back("--" + name);
      if (!flag.value.empty()) rerun.words.push_back(arguments.text(name));
    }
  }
  return rerun;
}

void deliver_advice(const Advice& advice, const Experiment& experiment,
                    const Arguments& arguments) {
  const Deployment& deployment = advice.deployment;
  if (deployment.built && experiment.heap && experiment.heap != deployment.jvm.heap) {
    print_warnings({fmt::format("HBase cannot run this cache in the --heap given; it needs {}",
                                format_bytes(static_cast<double>(deployment.jvm.heap)))});
  }
  if (!arguments.has("write-site")) return;
  if (!deployment.built)
    fail("--write-site: HBase has no '{}' cache; choose among its own", advice.result.policy);
  write_file(arguments.text("write-site"), site_xml(deployment.properties));
}

}  // namespace bcsim
