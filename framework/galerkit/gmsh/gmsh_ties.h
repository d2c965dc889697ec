// Which boundary edges the section $Periodic of a Gmsh file makes one.
#pragma once

#include <galerkit/gmsh/gmsh_content.h>

namespace galerkit {

/// `vertex_of` gives the vertex of each node that is one. The mesh must have passed check_connections().
void add_ties(const GmshContent &content, const std::unordered_map<long, unsigned> &vertex_of,
              GmshMesh &mesh);

} // namespace galerkit
