#include <nlohmann/json.hpp>

#include "sim/cli/commands.hpp"
#include "sim/cli/flags.hpp"
#include "sim/output/inspection_report.hpp"

namespace bcsim {
namespace {

ExitCode execute_inspect(Arguments& arguments) {
  const Inspection found =
      inspect_trace(read_trace_flags(arguments), arguments.parse_list("size", CacheSize::parse),
                    ProgressBar().listener());
  print_warnings(found.warnings);
  write_output(
      arguments, [&] { return inspection_json(found); }, [&] { return inspection_text(found); });
  return exit_done;
}

}  // namespace

Command inspect_command() {
  return {"inspect",
          "Describe a trace: reuse, skew, scans, block sizes, and the best hit ratio",
          {trace_flags(),
           {{"size", "SIZES",
             "The caches in question: can the trace fill them, and how well could they do?",
             Flag::Kind::repeated}},
           output_flags()},
          "  bcsim inspect trace.csv.zst\n  bcsim inspect capture/ --size 4GiB,32GiB --json",
          execute_inspect};
}

}  // namespace bcsim
