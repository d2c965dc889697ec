// The commands, each in a file of its name. They return the exit code or throw.
#pragma once

#include "case/plugin_library.h"

namespace galerkit::runner {

struct Options {
  std::string argument; ///< The file, plugin or name after the command.
  Names assignments, variations;
  Paths plugin_paths;
  std::string line, grid, points, time; ///< For sample.
  std::string output, format = "prm", kind = "weak_form";
  bool resume = false, overwrite = false, quiet = false, continues = false;

  /// The file's settings, then those of --set.
  Settings settings() const;
  /// From --output, else from the key, else from the file's name.
  std::filesystem::path folder(const std::filesystem::path &from_key, const std::string &suffix = "") const;
};

int run(const Options &options);
int check(const Options &options);
int study(const Options &options);
int sample(const Options &options);
int new_plugin(const Options &options);
int list(const Options &options);
int describe(const Options &options);

} // namespace galerkit::runner
