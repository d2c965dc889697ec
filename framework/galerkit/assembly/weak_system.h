// Every finite element problem, as one object:
//
//   F(t, u, u_t; v) = 0 for all test functions v,
//
// a sum of integrals over the cells and over parts of the boundary, with a space for each field and with its
// constraints. It gives its residual and its Jacobians. A scheme from time/ turns it into the equations of a
// step.
#pragma once

#include <galerkit/algebra/newton.h>
#include <galerkit/algebra/zero_mean.h>
#include <galerkit/assembly/form.h>
#include <galerkit/assembly/integrands.h>

namespace galerkit {

class WeakSystem {
public:
  /// Integrals are exact for polynomials of `degree`, and may use derivatives up to the order `derivatives`.
  WeakSystem(Names field_names, const FieldLayout &of_fields, size_t degree, size_t derivatives);
  WeakSystem(Names field_names, FieldLayout of_fields, std::shared_ptr<Quadrature> on_cells);

  /// See expression_form.h for what an integrand may hold.
  void add_on_cells(Expression integrand);
  void add_on_boundary(const BoundaryPart &part, Expression integrand);
  void add(std::unique_ptr<Form> form);
  /// Tests all integrands so far with v + d h/(2k) v_t in place of v. Here t is the last axis of a box, h the
  /// cell's size along it, k the degree, and d is given for each node: the direction of the flow, or 0.
  void test_upwind(Vector directions);
  /// Gives the field the mean 0, and its equation a Lagrange multiplier.
  void fix_mean(size_t field);
  std::vector<size_t> fields_with_fixed_mean() const;
  /// Of each field, for Newton's method.
  std::vector<Part> parts() const;

  /// Complete at the owned nodes, and 0 elsewhere and where a value is given.
  void residual(const Instant &at, View result);
  /// Before the given values are taken out of it.
  BlockMatrix jacobian(const Instant &at, const JacobianWeights &weights);
  BlockMatrix zero_matrix(size_t tiles) const { return zero.tiled(tiles); }
  /// Makes a guess meet the constraints.
  void constrain(View values, double time);
  /// The solver with the means added to each of its matrices.
  std::unique_ptr<LinearSolver> constrained(std::unique_ptr<LinearSolver> solver) const;

  /// Throws a RangeError if the values are outside the range of one of `user_formulas`.
  void require_in_range(ConstView values, double time);
  /// Throws a ComputationError if the multiplier of a mean hides that the data admit no solution. Boundary
  /// values that pass through 0 at this time have no size, so those of a `nearby_time` count too.
  void require_compatible(ConstView values, double time, double nearby_time = 0);

  /// The integrand, if it is one expression on the cells and nothing is constrained. Fast paths start from
  /// it.
  std::optional<Expression> plain_integrand() const;

  /// An integrand as it was added.
  struct Integral {
    BoundaryPart where; ///< Empty for the cells.
    Expression integrand;
  };

  const Names names;
  const FieldLayout layout;
  const std::shared_ptr<Quadrature> quadrature;
  size_t shown_fields = names.size(); ///< The hidden ones come after these.
  Dirichlet dirichlet;
  TimeStructure structure;
  Formulas user_formulas; ///< Those that went into the integrands, to explain a failure with.

  std::vector<Integral> integrals;
  Vector upwind_directions; ///< Empty without test_upwind().
  size_t quadrature_degree = 0;

private:
  void add_forms(const Integral &integral, ConstView test_factors = {});
  /// The sum of the absolute values of the residual in one field's equation, at rest.
  double total_residual(size_t field, ConstView values, double time);

  std::vector<std::unique_ptr<Form>> forms;

  std::vector<MeanConstraint> means;
  BlockMatrix zero;
};

} // namespace galerkit
