// Any linear conditions at the ends. The unknowns are the method's coefficients and those of a polynomial of
// low degree, and the conditions are added to the method's equations, in one dense system.
#pragma once

#include <galerkit/dense/dense_matrix.h>
#include <galerkit/plugin/equation_data.h>
#include <galerkit/spectral/spectral_space.h>
#include <galerkit/typed/conditions.h>

namespace galerkit::spectral_bvp {

/// The sum of factors[k] times the k-th derivative of u, at -1 or 1 on the reference interval, is `value`.
struct EndCondition {
  double place;
  Vector factors;
  double value;
};

/// Throws an InputError unless the conditions are linear, and as many as the order.
std::vector<EndCondition> end_conditions(const std::vector<TypedCondition> &typed, const SpectralSpace &space,
                                         const EquationData &data);

/// A method's equations: their matrix for the trial functions, and their right side for a source.
struct MethodEquations {
  DenseMatrix matrix;
  std::function<Vector(const Formula &)> right_side;
};

/// The Legendre series of the solution of `operate`(u) = f.
/// Throws a ComputationError if the problem is singular.
Vector solve_with(const std::vector<EndCondition> &conditions, const SpectralSpace &space,
                  MethodEquations method, const std::function<Expression(Expression)> &operate,
                  const Formula &f);

} // namespace galerkit::spectral_bvp
