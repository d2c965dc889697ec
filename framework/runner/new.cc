#include "commands.h"
#include "process/console.h"

#include <galerkit/input/text_file.h>
#include <galerkit/output/files.h>

#include <fmt/format.h>

namespace galerkit::runner {

int new_plugin(const Options &options) {
  namespace fs = std::filesystem;
  const fs::path folder = (fs::path(options.argument) / "").parent_path();
  const std::string name = folder.filename();
  const Names cmake_targets{"all", "clean", "help", "install", "test", "package"};
  if (!is_identifier(name) || name != lowercase(name) || contains(cmake_targets, name))
    throw InputError(fmt::format("'{}' cannot name a plugin; use a lower-case letter and then letters, "
                                 "digits and _, as in my_equation, and none of {}",
                                 name, joined(cmake_targets)));
  if (const Names kinds{"weak_form", "energy", "deal_ii"}; !contains(kinds, options.kind))
    throw InputError(fmt::format("--kind takes one of {}, not {}", joined(kinds), options.kind));
  if (contains(PluginLibrary({}).names(), name))
    throw InputError(fmt::format("there is a plugin {} already; choose another name", name));
  if (std::error_code error; !fs::create_directories(folder, error))
    throw InputError(fmt::format("cannot make the folder {}: {}; choose another name", folder.string(),
                                 error ? error.message() : "it exists"));
  constexpr size_t largest_template = 1U << 20U; // Far above any that is installed.
  for (const auto &entry :
       fs::directory_iterator(installation() / "share/galerkit/template" / options.kind)) {
    const std::string text = replaced(replaced(read_bytes(entry.path(), largest_template), "@NAME@", name),
                                      "@INSTALLATION@", installation().string());
    write_file(folder / replaced(entry.path().filename(), "plugin", name), text);
  }
  print(fmt::format("Wrote {0}.cc, example.prm and CMakeLists.txt in {1}. In that folder:\n\n"
                    "  cmake -B build && cmake --build build\n  ctest --test-dir build\n  galerkit run "
                    "example.prm --plugin-path build\n",
                    name, folder.string()));
  return 0;
}

} // namespace galerkit::runner
