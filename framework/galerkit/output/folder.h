// The folder of one run or study. It is locked while this object lives, and only files with
// Galerkit's own names are ever removed from it.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace galerkit {

/// The first line of parameters.prm. It marks a folder's files as Galerkit's own.
inline const std::string parameters_heading = "# Written by galerkit: every value that the run used.\n";

/// The mesh of Mesh/Shape.
inline const std::string shape_mesh_file = "shape-mesh.msh";

class OutputFolder {
public:
  /// Makes the folder. Throws an InputError if it cannot be written or another run has it.
  explicit OutputFolder(std::filesystem::path folder);
  OutputFolder(const OutputFolder &) = delete;
  OutputFolder &operator=(const OutputFolder &) = delete;
  ~OutputFolder();

  std::filesystem::path operator/(const std::string &name) const { return path / name; }

  /// Removes an earlier run's files, except those to keep, and writes parameters.prm.
  void prepare(const std::string &parameters,
               const std::function<bool(const std::string &)> &keep = {}) const;
  /// Removes an earlier run's files, and the folder too if that empties it.
  static void remove(const std::filesystem::path &folder);
  /// Whether a run writes and removes files of that name.
  static bool is_own(const std::string &name);
  /// Writes a file from the first rank.
  void write(const std::string &name, const std::string &content) const;

  const std::filesystem::path path;

private:
  int lock = -1;
};

} // namespace galerkit
