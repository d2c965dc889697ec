// Conditions on places without an area: at points, and on the axis.
#pragma once

#include <galerkit/galerkin/variational_problem.h>

namespace galerkit {

/// What conditions give at(x, y), or at physical points of the mesh.
struct ValuesAtPoints {
  ValuesAtPoints(const VariationalProblem &form, const std::vector<RealCondition> &conditions);

  Names names; ///< Of those points, as they were typed.
  std::vector<BoundaryValue> values;
};

/// A radial component is 0 on the axis, and so is a field u with a term in u/x^2. This adds those conditions
/// to the typed ones, unless they speak of that field.
void add_regularity(const VariationalProblem &form, std::vector<RealCondition> &on_axis);

/// Such a place can fix a level, but in an equation of second order it can carry no load: the finer the mesh,
/// the less the value there is felt. Warns if it carries one.
void warn_of_loads_on_thin_places(const VariationalProblem &form, WeakSystem &system, const Instant &at);

} // namespace galerkit
