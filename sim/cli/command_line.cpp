#include "sim/cli/command_line.hpp"

#include <CLI/CLI.hpp>

#include "common/interrupt.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/overwrite_guard.hpp"
#include "sim/cli/python_part.hpp"
#include "sim/output/text_table.hpp"

namespace bcsim {
namespace {

constexpr size_t help_column = 30;

bool is_positional(const Flag& flag) {
  return flag.kind == Flag::Kind::positional || flag.kind == Flag::Kind::positionals;
}

std::string spelling_of(const Flag& flag) {
  return is_positional(flag) ? flag.value : "--" + flag.name;
}

void declare_flag(CLI::App& app, const Flag& flag) {
  std::string help = wrapped(flag.help, help_column).substr(help_column);
  help.pop_back();
  // CLI11 indents continuation lines itself.
  help = CLI::detail::find_and_replace(help, std::string(help_column, ' '), "");
  const std::string names =
      (flag.letter != 0 ? std::string{'-', flag.letter, ','} : "") + spelling_of(flag);
  if (flag.value.empty()) {
    app.add_flag(names)->description(help);
    return;
  }
  CLI::Option* const option =
      app.add_option(names)->description(help)->option_text(is_positional(flag) ? " " : flag.value);
  if (flag.kind == Flag::Kind::repeated) option->take_all();
  if (flag.kind == Flag::Kind::positionals) option->expected(1, -1)->allow_extra_args();
}

Arguments arguments_of(const CLI::App& app, const Command& command) {
  Arguments arguments;
  for (const std::vector<Flag>& set : command.flags) {
    for (const Flag& flag : set)
      arguments.offer(flag.name, app.get_option(spelling_of(flag))->results(), spelling_of(flag));
  }
  return arguments;
}

// Names the nearest flag or command for the first word that CLI11 could not place.
[[noreturn]] void refuse_word(const CLI::App& app, const std::vector<Command>& commands) {
  const std::string word = app.remaining(true).front();
  std::vector<std::string> known;
  for (const Command& command : commands) {
    if (app.get_subcommands().empty()) known.push_back(command.name);
    if (!app.got_subcommand(command.name) || !word.starts_with('-')) continue;
    for (const std::vector<Flag>& set : command.flags) {
      for (const Flag& flag : set) {
        if (!is_positional(flag)) known.push_back(spelling_of(flag));
      }
    }
  }
  for (const PythonCommand& command : python_commands) {
    if (app.get_subcommands().empty()) known.emplace_back(command.name);
  }
  fail("unexpected '{}'{}", word, suggestion(word, known));
}

int dispatch_command(int argc, const char* const* argv) {
  CLI::App app("Replays block access traces through models of Apache HBase's block caches.\n",
               "bcsim");
  app.set_version_flag("--version", "bcsim " BCSIM_VERSION);
  app.get_formatter()->column_width(help_column);
  app.require_subcommand(0, 1);
  app.footer(
      "Examples:\n"
      "  bcsim run trace.csv.zst --policy lru-block,slab,bucket --size 256MiB,1GiB\n"
      "  bcsim run --help\n\n"
      "Exit codes: 0 done; 1 a check failed or a target cannot be met; 2 bad usage or input.");
  const std::vector<Command> commands = all_commands();
  for (const Command& command : commands) {
    CLI::App* const subcommand =
        app.add_subcommand(command.name, command.summary)->footer("Examples:\n" + command.examples);
    for (const std::vector<Flag>& set : command.flags) {
      for (const Flag& flag : set) declare_flag(*subcommand, flag);
    }
  }
  for (const PythonCommand& command : python_commands) {
    if (argc > 1 && std::string_view(argv[1]) == command.name)
      hand_to_python({argv + 1, argv + argc});
    app.add_subcommand(command.name, command.summary);
  }

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    if (!app.remaining(true).empty()) refuse_word(app, commands);
    fail("{}; see --help", error.what());
  }
  for (const Command& command : commands) {
    if (!app.got_subcommand(command.name)) continue;
    Arguments arguments = arguments_of(*app.get_subcommand(command.name), command);
    refuse_overwriting_inputs(arguments);
    return command.run(arguments);
  }
  fmt::print(stderr, "{}", app.help());
  return exit_bad_input;
}

}  // namespace

int run_command_line(int argc, const char* const* argv) {
  clean_up_on_interrupt();
  try {
    return dispatch_command(argc, argv);
  } catch (const std::bad_alloc&) {
    std::fputs(
        "bcsim: out of memory, which grows with distinct blocks times runs; try fewer runs, "
        "or --runs-per-pass with run, plan and tune\n",
        stderr);
  } catch (const std::exception& error) {
    tell(fmt::format("bcsim: {}\n", error.what()));
  }
  return exit_bad_input;
}

}  // namespace bcsim
