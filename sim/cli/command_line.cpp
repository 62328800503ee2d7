#include "sim/cli/command_line.hpp"

#include <CLI/CLI.hpp>

#include "common/interrupt.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/help_json.hpp"
#include "sim/cli/output_guard.hpp"
#include "sim/cli/python_part.hpp"
#include "sim/output/text_table.hpp"
#include "sim/trials/workers.hpp"

namespace bcsim {
namespace {

constexpr size_t help_column = 30;

void declare_flag(CLI::App& app, const Flag& flag) {
  std::string help = wrapped(flag.help, help_column).substr(help_column);
  help.pop_back();
  // CLI11 indents continuation lines itself.
  help = CLI::detail::find_and_replace(help, std::string(help_column, ' '), "");
  const std::string names =
      (flag.letter != 0 ? std::string{'-', flag.letter, ','} : "") + flag.spelling();
  if (flag.is_switch()) {
    app.add_flag(names)->description(help);
    return;
  }
  CLI::Option* const option = app.add_option(names)->description(help)->option_text(
      flag.is_positional() ? " " : flag.value);
  if (flag.kind == Flag::Kind::repeated) option->take_all();
  if (flag.kind == Flag::Kind::positionals || flag.kind == Flag::Kind::several)
    option->expected(1, -1)->allow_extra_args();
}

Arguments arguments_of(const CLI::App& app, const Command& command) {
  Arguments arguments;
  for (const std::vector<Flag>& set : command.flags) {
    for (const Flag& flag : set) arguments.add(flag, app.get_option(flag.spelling())->results());
  }
  return arguments;
}

// Names the nearest flag or command for the first word that CLI11 could not place.
[[noreturn]] void refuse_word(const CLI::App& app, const std::vector<Command>& commands) {
  const std::string word = app.remaining(true).front();
  std::vector<std::string> known;
  for (const Command& command : commands) {
    if (app.get_subcommands().empty() && !command.is_internal) known.push_back(command.name);
    if (!app.got_subcommand(command.name) || !word.starts_with('-')) continue;
    for (const std::vector<Flag>& set : command.flags) {
      for (const Flag& flag : set) {
        if (!flag.is_positional()) known.push_back(flag.spelling());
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
      "Exit codes: 0 done; 1 a check failed or a target cannot be met; 2 bad usage or input;\n"
      "70 an internal fault.");
  const std::vector<Command> commands = all_commands();
  for (const Command& command : commands) {
    CLI::App* const subcommand =
        app.add_subcommand(command.name, command.summary)->footer("Examples:\n" + command.examples);
    if (command.is_internal) subcommand->group("");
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
  } catch (const CLI::Success& query) {
    for (const Command& command : commands) {
      if (!app.got_subcommand(command.name)) continue;
      if (!arguments_of(*app.get_subcommand(command.name), command).flag("json")) break;
      print_help_json(command);
      return exit_done;
    }
    return app.exit(query);
  } catch (const CLI::ParseError& error) {
    if (!app.remaining(true).empty()) refuse_word(app, commands);
    fail("{}; see --help", error.what());
  }
  for (const Command& command : commands) {
    if (!app.got_subcommand(command.name)) continue;
    Arguments arguments = arguments_of(*app.get_subcommand(command.name), command);
    if (arguments.flag("quiet")) print_only_errors();
    check_outputs(arguments);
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
        "or --runs-per-pass\n",
        stderr);
  } catch (const InputError& error) {
    print_error(fmt::format("bcsim: {}\n", error.what()));
  } catch (const trials::WorkersFailed& error) {
    print_error(fmt::format("bcsim: {}\n", error.what()));
  } catch (const std::system_error& error) {
    print_error(fmt::format("bcsim: the system refused: {}\n", error.what()));
  } catch (const std::exception& error) {
    print_error(fmt::format(
        "bcsim: internal fault: {}. This is a bug in the program, not in your input; please "
        "report it with the command that led to it\n",
        error.what()));
    return exit_internal_fault;
  }
  return exit_bad_input;
}

}  // namespace bcsim
