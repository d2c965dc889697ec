// A condition a . u = g on two fields, such as dot(n, U) = 0 on a slip wall. Of the fluxes G of their two
// equations, one combination b . G is then known. A second condition gives it, or else the part along the
// side is taken to vanish. The rest of G is the force of the wall, which comes from the solution.
#pragma once

#include <galerkit/galerkin/variational_problem.h>

namespace galerkit {

class Combination {
public:
  Combination(const VariationalProblem &of_form, Expression condition,
              const std::array<Expression, 2> &of_side);

  /// Takes a condition on the gradients for b . G. False if it has one, or if this is none on its fluxes.
  bool take_flux(Expression condition);
  /// Without such a condition. False if the equations do not show what "along the side" means for them.
  bool assume_no_flux();

  /// These need one of the two.
  SideConstraint constraint(BoundaryPart where) const;
  Expression integrand() const;
  std::string description() const;

  std::array<size_t, 2> fields{};
  Expression equation;
  bool has_given_flux = false;

private:
  Expression own_scale(size_t k) const;

  const VariationalProblem &form;
  Names names;
  std::array<Expression, 2> n, fluxes;
  Expressions b;
  Expression known = 0;
};

} // namespace galerkit
