// Gives inside(NAME) its meaning on a mesh.
#pragma once

#include <galerkit/cells/plane_cells.h>
#include <galerkit/plugin/parameters.h>

namespace galerkit {

/// For all formulas of the parameters. A point between two cells belongs to just one, so materials add up
/// to 1.
void bind_surfaces(const Parameters &parameters, const PlaneCells &mesh);

/// The one of the `known` names of groups that `name` means. Throws an InputError if it is ambiguous,
/// unknown, or one of the groups that have lost their elements.
std::string group_named(const std::string &name, const Names &known, const Names &empty_groups,
                        const std::string &kind, const std::string &key);

} // namespace galerkit
