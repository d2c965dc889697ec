// The eigenproblem (K0 + lambda K1 + lambda^2 K2) z = 0 on the unknowns of a discrete system, with its given
// values at 0 and its constraints in force.
//
// It is inverted at a shift, which turns lambda into theta = 1/(lambda - shift). Rows without lambda, as
// those of boundary values, pressures and hidden fields are, give theta = 0 and so are never found.
#pragma once

#include <galerkit/eigen/dominant.h>
#include <galerkit/solver/solver_choice.h>
#include <galerkit/system/discrete_system.h>

namespace galerkit {

/// Factors, since an eigenvalue is only as exact as the solves. It has the system's constraints.
std::unique_ptr<LinearSolver> factoring_solver(const DiscreteSystem &system, LinearChoice choice);

/// The owned entries of each field, in each of some vectors that follow one another.
std::vector<Part> owned_parts(const FieldLayout &layout, size_t copies = 1);

/// All eigenvalues within a distance of the centre, and some of those at that distance.
struct Disk {
  ComplexNumber centre;
  double radius;
  Eigenpairs pairs;
};

class Pencil {
public:
  /// Two or three matrices, as DiscreteSystem::jacobian() gives them.
  Pencil(const DiscreteSystem &of_system, std::vector<BlockMatrix> coefficients, LinearChoice linear_choice);
  /// For perturbations of a steady state that grow like exp(lambda t).
  static Pencil of_stability(DiscreteSystem &system, ConstView state, LinearChoice linear_choice);

  /// About `count` of them. The centre is off the target if an eigenvalue lies there.
  Disk nearest(ComplexNumber target, size_t count) const;
  /// Throws a SingularError if the shift is an eigenvalue to the last digit.
  Operator inverted_at(ComplexNumber shift) const;

private:
  /// The real part of the polynomial times a factor.
  BlockMatrix value_at(ComplexNumber shift, ComplexNumber factor = 1) const;
  /// By the polynomial, of the real parts of a vector and then any imaginary ones.
  void multiply(ComplexNumber shift, View values) const;
  Disk around(ComplexNumber shift, size_t count) const;
  Disk around_or_beside(ComplexNumber target, size_t count) const;
  void require_regular(double shift) const;

  const DiscreteSystem &system;
  std::vector<BlockMatrix> K;
  LinearChoice choice;
  size_t most_finite = 0;
  double largest = 0; // Roughly, among the eigenvalues.
};

} // namespace galerkit
