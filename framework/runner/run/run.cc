#include "commands.h"
#include "process/console.h"
#include "run/execution.h"
#include "run/resumption.h"

namespace galerkit::runner {

int run(const Options &options) {
  const auto resumed = [&](const std::filesystem::path &directory) {
    return options.resume ? options.folder(directory) : "";
  };
  std::optional<OutputFolder> folder;
  const Choice choice =
      choose_case({PluginLibrary(options.plugin_paths), options.settings(), options.argument}, options,
                  resumed, [&](const Case &given) {
                    folder.emplace(options.folder(given.run.directory));
                    if (given.run.accuracy > 0 && !options.resume) // Before the search takes its time.
                      protect_unfinished(folder->path, options);
                  });
  for (const auto &remark : options.quiet ? Names() : choice.chosen->problem->remarks())
    tell(remark);
  print(execute(choice, *folder, options).results);
  if (!options.quiet)
    tell("Output is in " + folder->path.string() + ": open report.html, or solution.pvd in ParaView.");
  return 0;
}

} // namespace galerkit::runner
