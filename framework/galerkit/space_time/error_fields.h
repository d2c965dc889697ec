// Where a space-time solution errs: its difference from that of the next degree on the same mesh.
#pragma once

#include <galerkit/galerkin/variational_problem.h>
#include <galerkit/plugin/problem.h>

namespace galerkit {

class ErrorFields {
public:
  /// Gives all unknowns on that space.
  using Solve = std::function<Vector(const std::shared_ptr<const Space> &)>;
  /// Each shown field is `scale` times its unknowns. Without an exact solution it warns if
  /// the estimate is large, with the remedy, or if there can be none.
  void make(const FieldLayout &layout, const Vector &values,
            const std::vector<VariationalProblem::Shown> &shown, const Solve &solve,
            const std::string &remedy, const Formula &scale = Formula(1));

  Fields fields; ///< FIELD_estimate
  Numbers norms; ///< estimate_l2.FIELD

private:
  Vector differences;
};

/// What to do about a large error of the upwind method.
inline const std::string finer_space_time =
    "use more cells or a higher degree, and put vertices where the data jump";

} // namespace galerkit
