// Finds plugins and loads them with dlopen.
#pragma once

#include <galerkit/plugin/plugin.h>

namespace galerkit::runner {

using Paths = std::vector<std::filesystem::path>;

/// The folder above the executable's: the build tree or the installed tree.
std::filesystem::path installation();

/// What a library's file says about itself. Reading it runs none of the library's code.
struct PluginFile {
  std::string name, summary;
  std::filesystem::path path;
  std::string objection; ///< Why it cannot be loaded; empty if it can.
  bool uses_trilinos = false;
};

class PluginLibrary {
public:
  /// Looks in these folders, then in GALERKIT_PLUGIN_PATH, then beside the executable.
  explicit PluginLibrary(Paths first);

  Names names() const;
  /// Throws an InputError for the key Plugin if there is none of that name.
  PluginFile find(const std::string &name) const;

private:
  Paths folders;
  std::map<std::string, std::filesystem::path> files;
};

std::unique_ptr<Plugin> load(const PluginFile &file);

} // namespace galerkit::runner
