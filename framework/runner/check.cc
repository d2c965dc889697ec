#include "case/case.h"
#include "commands.h"
#include "process/console.h"

#include <fmt/format.h>

namespace galerkit::runner {

int check(const Options &options) {
  const auto checked =
      Case::from({PluginLibrary(options.plugin_paths), options.settings(), options.argument});
  print(fmt::format("{} is ready to run: {} in {}D with {} unknowns\n", options.argument, checked->file.name,
                    checked->problem->fields().front()->region().dimension, checked->problem->unknowns()));
  if (checked->run.accuracy > 0)
    print("That is the first try for Accuracy, which will refine it.\n");
  for (const auto &remark : checked->problem->remarks())
    print(remark + "\n");
  print(checked->problem->description());
  return 0;
}

} // namespace galerkit::runner
