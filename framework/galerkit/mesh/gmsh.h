// Reads 2D meshes in Gmsh's formats 2.2 and 4.1, as text or binary. deal.II's reader drops the physical names
// and stops at a tagged interior curve. Gmsh's own library runs a file that is no mesh as a script, which may
// call the shell.
#pragma once

#include <galerkit/mesh/plane_cells.h>

#include <filesystem>

namespace galerkit {

/// Throws an InputError with the line and, where one mends the fault, the Gmsh option.
PlaneCells read_gmsh(const std::filesystem::path &file);
/// Reads bytes as if they were the content of `file`.
PlaneCells parse_gmsh(const std::string &bytes, const std::string &file);

} // namespace galerkit
