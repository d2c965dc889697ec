// Which sides of a mesh from a file are tied in a run. The file, Mesh/Periodic and the conditions have a say.
#pragma once

#include <galerkit/gmsh/gmsh.h>
#include <galerkit/plugin/parameters.h>

namespace galerkit {

/// `periodic` is the value of Mesh/Periodic, and counts only if the user has set it. Throws an InputError.
void settle_ties(const Parameters &parameters, const std::array<bool, 2> &periodic, GmshMesh &mesh);

/// Whether the two edges differ by more than a translation.
bool turns(const PlaneCells &mesh, const PlaneCells::Tie &tie);

} // namespace galerkit
