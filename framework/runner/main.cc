// Reads the command line, runs the command, and turns any error into one message and an exit code.
#include "commands.h"
#include "process/console.h"
#include "process/failure.h"
#include "process/thread_limit.h"

#include <galerkit/base/parallel.h>

#include <boost/program_options.hpp>
#include <fmt/format.h>

#include <csignal>
#include <sstream>

namespace galerkit::runner {
namespace {

namespace po = boost::program_options;

struct Command {
  std::string name, argument, purpose;
  Names options;
  int (*action)(const Options &);
};

const std::vector<Command> commands{
    {"run",
     "FILE.prm",
     "solve, and write the output folder",
     {"set", "output", "resume", "overwrite", "quiet", "plugin-path"},
     run},
    {"check",
     "FILE.prm",
     "find the faults in a file without solving",
     {"set", "quiet", "plugin-path"},
     check},
    {"study",
     "FILE.prm",
     "run for several values of some keys, and compare the results",
     {"vary", "continue", "set", "output", "resume", "overwrite", "quiet", "plugin-path"},
     study},
    {"sample",
     "FOLDER",
     "print the fields of a run on a line or a grid, as CSV",
     {"line", "grid", "points", "time"},
     sample},
    {"new", "NAME", "write a plugin to start from, in a new folder", {"kind"}, new_plugin},
    {"list", "", "name the plugins", {"plugin-path"}, list},
    {"describe",
     "PLUGIN",
     "print a plugin's keys, as a file that runs",
     {"format", "plugin-path"},
     describe}};

po::options_description visible_options(Options &options, Names &plugin_paths) {
  po::options_description described("Options", 100);
  auto add = described.add_options();
  add("set", po::value(&options.assignments)->value_name("KEY=VALUE"),
      "override a key or a constant, as in --set 'Mesh/Cells=64'");
  add("vary", po::value(&options.variations)->value_name("KEY=A;B;C"),
      "for study: a key's value in each run, or a range such as '1 to 5 step 0.5'; repeat it to vary keys "
      "together");
  add("continue", po::bool_switch(&options.continues),
      "for study: start each run from the solution of the one before");
  add("output", po::value(&options.output)->value_name("DIR"), "the output folder");
  add("resume", po::bool_switch(&options.resume), "go on from the folder's checkpoint");
  add("overwrite", po::bool_switch(&options.overwrite),
      "start over even if the folder holds an unfinished run");
  add("quiet", po::bool_switch(&options.quiet), "show no progress");
  add("line", po::value(&options.line)->value_name("FROM;TO"), "for sample: the ends, as in '0, 0; 1, 0.5'");
  add("grid", po::value(&options.grid)->value_name("FROM;TO"),
      "for sample: two opposite corners, or the numbers of points over the whole domain");
  add("points", po::value(&options.points)->value_name("N"),
      "for sample: how many, or for a grid NX, NY; 101 if not set");
  add("time", po::value(&options.time)->value_name("T"),
      "for sample: a stored time, or all; the last if not set");
  add("plugin-path", po::value(&plugin_paths)->value_name("DIR"), "look for plugins here first");
  add("format", po::value(&options.format)->value_name("FORMAT"), "for describe: prm, markdown or json");
  add("kind", po::value(&options.kind)->value_name("KIND"), "for new: weak_form, energy or deal_ii");
  add("help,h", "show this help");
  add("version", "show the version");
  return described;
}

std::string help(const po::options_description &described) {
  std::ostringstream text;
  text << "Usage: galerkit COMMAND [OPTIONS]\n\nCommands:\n";
  for (const auto &command : commands)
    text << fmt::format("  {:20}{}\n", command.name + " " + command.argument, command.purpose);
  text << "\n"
       << described
       << "\nExit codes: 0 done, 1 the computation failed, 2 bad input or usage, 128 + N signal N.\n";
  return text.str();
}

const Command &chosen_command(const Names &words, const po::parsed_options &parsed) {
  Names names;
  for (const auto &command : commands)
    names.push_back(command.name);
  if (words.empty())
    throw InputError(fmt::format("give a command: {}; see galerkit --help", joined(names)));
  const auto command = std::ranges::find(commands, words[0], &Command::name);
  if (command == commands.end())
    throw InputError(fmt::format("there is no command {}{}; see galerkit --help", words[0],
                                 hint_at_nearest(words[0], names)));
  if (words.size() != (command->argument.empty() ? 1 : 2))
    throw InputError(fmt::format("usage: galerkit {} {}; put a value with spaces in quotes", command->name,
                                 command->argument));
  for (const auto &option : parsed.options)
    if (option.position_key < 0 && !contains(command->options, option.string_key))
      throw InputError(
          fmt::format("{} does not take --{}; see galerkit --help", command->name, option.string_key));
  return *command;
}

int dispatch(int count, char **arguments) {
  Options options;
  Names words, plugin_paths;
  const auto described = visible_options(options, plugin_paths);
  po::options_description all;
  all.add(described).add_options()("words", po::value(&words));
  // No abbreviations: a later option must not make an earlier command line ambiguous.
  const auto parsed =
      po::command_line_parser(count, arguments)
          .options(all)
          .positional(po::positional_options_description().add("words", -1))
          .style(po::command_line_style::default_style ^ po::command_line_style::allow_guessing)
          .run();
  po::variables_map given;
  po::store(parsed, given);
  po::notify(given);
  if (given.count("help") + given.count("version") > 0) {
    print(given.count("help") > 0 ? help(described)
                                  : "galerkit " GALERKIT_VERSION " (" GALERKIT_BUILD_STAMP ")\n");
    return 0;
  }
  const Command &command = chosen_command(words, parsed);
  check_thread_limit();
  options.argument = words.back();
  options.plugin_paths.assign(plugin_paths.begin(), plugin_paths.end());
  return command.action(options);
}

int fail(const std::string &message, int code) {
  parallel::give_up([&] { std::fputs(("error: " + message + "\n").c_str(), stderr); }, code);
  return code;
}

int exit_code(int count, char **arguments) {
  try {
    return dispatch(count, arguments);
  } catch (const po::error &error) {
    return fail(std::string(error.what()) + "; see galerkit --help", 2);
  } catch (const InputError &error) {
    return fail(error.what(), 2);
  } catch (const Interruption &interruption) {
    tell(interruption.what());
    return 128 + interruption.signal;
  } catch (...) {
    return fail(current_error_message(), 1);
  }
}

} // namespace
} // namespace galerkit::runner

int main(int count, char **arguments) {
  using namespace galerkit;
  std::signal(SIGXFSZ, SIG_IGN); // A limit on file size is then an error like a full disk.
  parallel::start_if_launched();
  warnings().show = [](const std::string &message) { runner::tell("warning: " + message); };
  const int code = runner::exit_code(count, arguments);
  parallel::finish();
  runner::DeferredSignals::raise_if_received();
  return code;
}
