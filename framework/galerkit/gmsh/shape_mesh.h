// Meshes a Shape with Gmsh's library. Only numbers go to it, so it never runs a script.
#pragma once

#include <galerkit/gmsh/cell_sizes.h>
#include <galerkit/gmsh/gmsh.h>

namespace galerkit {

/// The content of a mesh file, with triangles of order 2 and a physical curve for each part. It has a vertex
/// at each of the points that lies in the shape. Throws an InputError.
std::string shape_mesh_text(const Shape &shape, CellSizes &sizes, const std::vector<Vector> &points);

/// Reads that, and gives the curved edges their true arcs.
GmshMesh read_shape_mesh(const std::string &text, const Shape &shape);

} // namespace galerkit
