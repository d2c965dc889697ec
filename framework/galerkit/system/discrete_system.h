// What a method makes of an equation, and all that time schemes, Newton's method and the questions see of it:
//
//   F(t, z, z_t; constants) = 0,   or   d/dt G(t, z) + F(t, z, z_t; constants) = 0.
//
// z holds the fields one after another, as `layout` says. F has one row for each unknown, and the rows at the
// places of a field count as its equation. A method defines F and its derivatives, and fills in the members.
// Under MPI every call is made on all ranks.
#pragma once

#include <galerkit/newton/newton.h>
#include <galerkit/sparse/linear_constraints.h>
#include <galerkit/system/denominators.h>

namespace galerkit {

/// Where F is evaluated.
struct Instant {
  double time = 0;
  ConstView u, rate; ///< The rate is empty where it is 0.
  /// For a method that is tied to its step: the values at both ends of it, and its length.
  ConstView old, next;
  double step = 0;
  double start = 0; ///< The time of `old`.
};

/// A Jacobian is of_u dF/du + of_rate dF/du_t + of_next dF/d(next).
struct JacobianWeights {
  double of_u = 0, of_rate = 0, of_next = 0;
};

/// What a time scheme needs to know of F.
struct TimeStructure {
  std::vector<bool> field_has_rate;    ///< Whether its time derivative occurs.
  std::vector<bool> equation_has_rate; ///< Whether any does in the terms with its test function.
  bool has_constant_mass = true;       ///< Whether F is linear in u_t, with factors of the position alone.
  bool is_tied_to_step = false;
  bool has_storage = false; ///< Whether there is a G.

  /// Makes it that of F plus further terms.
  void include(const TimeStructure &of_terms);
};

class DiscreteSystem {
public:
  DiscreteSystem(Names field_names, FieldLayout of_fields);
  virtual ~DiscreteSystem() = default;

  /// F. It is complete at the owned nodes, and 0 elsewhere and where a value is given.
  virtual void residual(const Instant &at, View result) = 0;
  /// Before the given values are taken out of it. It must depend on its arguments alone.
  virtual BlockMatrix jacobian(const Instant &at, const JacobianWeights &weights) = 0;
  /// dF/dc for a constant_symbol() c, at fixed z and laid out like F.
  /// `dirichlet` has that of the given values.
  virtual void derivative_by(Expression constant, const Instant &at, View result) = 0;

  /// False if that is not known.
  virtual bool is_linear() const { return false; }
  /// Throws a RangeError if the values are outside the range of one of the user's formulas.
  virtual void require_in_range(ConstView /*values*/, double /*time*/) {}
  /// The integral of some terms, and that of their absolute value.
  struct Supply {
    double net = 0, gross = 0;
  };
  /// If an equation at rest is known to be a divergence plus terms without the fields: those terms.
  virtual std::optional<Supply> supply_of(size_t /*equation*/) { return {}; }
  /// Where F has a term at a single point, which may put a kink into its solutions.
  virtual std::vector<Point> loaded_points() const { return {}; }
  /// Those that may vanish.
  virtual std::vector<std::unique_ptr<Denominators>> denominators() const { return {}; }

  bool has_rates() const { return std::ranges::count(structure.field_has_rate, true) > 0; }
  /// Of each field, for Newton's method.
  std::vector<Part> parts() const;
  BlockMatrix zero_matrix(size_t tiles = 1) const { return zero.tiled(tiles); }
  /// Makes a guess meet the means and the given values.
  virtual void constrain(View values, double time);
  /// The solver with the constraints added to each of its matrices.
  std::unique_ptr<LinearSolver> constrained(std::unique_ptr<LinearSolver> solver) const;
  std::vector<size_t> fields_with_multiplier() const;
  /// G is the residual of a system on the same layout. A scheme takes its differences, and so conserves it.
  /// Call this once `structure` is filled in. `by_equation` has the formula behind each of its fields.
  void set_storage(std::unique_ptr<DiscreteSystem> G, const Expressions &by_equation);
  /// dF/dz_t + dG/dz, times a factor.
  BlockMatrix mass_matrix(const Instant &at, double factor = 1);
  /// 0, 1, ... up to `shown_fields`.
  std::vector<size_t> shown() const;

  const Names names;
  const FieldLayout layout;
  size_t shown_fields = names.size(); ///< The hidden ones come after these, and then the scalars.
  Dirichlet dirichlet;
  TimeStructure structure;
  MatrixStructure matrix_structure = MatrixStructure::general;
  /// Each holds the integral of one field at 0.
  /// Its row and its column are the integrals of the field's shapes.
  std::vector<LinearConstraint> zero_means;
  /// Each holds something at the value that the first guess gives it.
  std::vector<LinearConstraint> held;
  std::unique_ptr<DiscreteSystem> storage; ///< G, or null.

private:
  BlockMatrix zero;
};

} // namespace galerkit
