// Reads 2D meshes in Gmsh's formats 2.2 and 4.1, as text or binary. deal.II's reader drops the physical names
// and stops at a tagged interior curve. Gmsh's own library runs a file that is no mesh as a script, which may
// call the shell.
#pragma once

#include <galerkit/cells/plane_cells.h>

#include <filesystem>
#include <set>

namespace galerkit {

/// With what is in doubt about its ties. That matters only if a run keeps them.
struct GmshMesh : PlaneCells {
  std::set<Edge> copied_edges;     ///< Sorted. The first edges of ties whose map takes cells onto cells.
  std::vector<Point> broken_links; ///< A place on each periodic curve that could not be tied everywhere.
};

/// Throws an InputError with the line and, where one mends the fault, the Gmsh option.
GmshMesh read_gmsh(const std::filesystem::path &file);
/// Reads bytes as if they were the content of `file`.
GmshMesh parse_gmsh(const std::string &bytes, const std::string &file);

} // namespace galerkit
