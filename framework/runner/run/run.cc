#include "commands.h"
#include "process/console.h"
#include "run/execution.h"

namespace galerkit::runner {

int run(const Options &options) {
  const auto resumed = [&](const std::filesystem::path &directory) {
    return options.resume ? options.folder(directory) : "";
  };
  const auto chosen =
      Case::from_settings(PluginLibrary(options.plugin_paths), options.settings(), options.argument, resumed);
  const OutputFolder folder(options.folder(chosen->run.directory));
  for (const auto &remark : options.quiet ? Names() : chosen->problem->remarks())
    tell(remark);
  print(execute(*chosen, folder, options).results);
  if (!options.quiet)
    tell("Output is in " + folder.path.string() + ": open report.html, or solution.pvd in ParaView.");
  return 0;
}

} // namespace galerkit::runner
