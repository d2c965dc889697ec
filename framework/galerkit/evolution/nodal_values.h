// The solution as the step controller sees it.
#pragma once

#include <galerkit/plugin/problem.h>

namespace galerkit {

/// The fields of a problem, asked for again only when its mesh has changed.
class CurrentFields {
public:
  explicit CurrentFields(AdvancingProblem &of_problem)
      : problem(of_problem), fields(problem.fields()), number(problem.mesh_number()),
        first_scalars(problem.scalars_with_rate()) {}
  /// True if they are new.
  bool refresh();
  const Fields &operator*() const { return fields; }
  /// For each scalar with a rate: its value, and its first one, so that it has a range as a field does.
  std::vector<Vector> scalars() const;

private:
  AdvancingProblem &problem;
  Fields fields;
  size_t number;
  Vector first_scalars;
};

/// The nodal values of each field that has a time derivative,
/// with the parts of a complex one after one another. Then the scalars.
using NodalValues = std::vector<Vector>;
NodalValues nodal_values(CurrentFields &fields);

/// The state now, ready to be handed back through exchange().
State snapshot(AdvancingProblem &problem);

} // namespace galerkit
