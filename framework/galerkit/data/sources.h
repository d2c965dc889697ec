// What data("FILE", "NAME") and inside(NAME) stand for in a formula.
#pragma once

#include <galerkit/formula/lookup.h>

#include <filesystem>

namespace galerkit {

struct DataSource {
  std::string as_written; ///< The first argument, with its quotes.
  std::filesystem::path path;
  std::vector<std::filesystem::path> files; ///< Those that were read.
  size_t checksum = 0;
  Expression value;
};

/// A table or a field of an earlier run, for a formula in the given variables. Throws an InputError.
DataSource read_data(const Names &arguments, const std::filesystem::path &folder, const Names &variables);

/// Formulas are read before there is a mesh, so the mesh fills in `holds` later.
class Surface final : public Lookup {
public:
  explicit Surface(const std::string &physical_name);

  double at(const Place &place, const std::array<size_t, 3> &orders) const override;
  Interval range(const Ranges & /*box*/) const override { return {0, 1}; }
  std::string extent() const override { return "on a Gmsh mesh from Mesh/File"; }

  std::string wanted;
  std::function<bool(const Point &)> holds;
};

} // namespace galerkit
