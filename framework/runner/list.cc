#include "commands.h"
#include "process/console.h"

#include <fmt/format.h>

namespace galerkit::runner {

int list(const Options &options) {
  const PluginLibrary library(options.plugin_paths);
  for (const auto &name : library.names())
    if (const PluginFile file = library.find(name); file.objection.empty())
      print(fmt::format("{:23} {}\n", name, file.summary));
    else
      warn(name, fmt::format("{} {}", file.path.string(), file.objection));
  return 0;
}

} // namespace galerkit::runner
