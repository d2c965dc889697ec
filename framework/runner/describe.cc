#include "case/parameter_text.h"
#include "commands.h"
#include "process/console.h"

namespace galerkit::runner {

int describe(const Options &options) {
  const std::map<std::string, std::string (*)(const Case &)> writers{
      {"prm", example_file}, {"markdown", markdown_reference}, {"json", json_reference}};
  const auto writer = writers.find(lowercase(options.format));
  if (writer == writers.end())
    throw InputError("--format takes prm, markdown or json, not " + options.format);
  print(writer->second(Case(PluginLibrary(options.plugin_paths).find(options.argument))));
  return 0;
}

} // namespace galerkit::runner
