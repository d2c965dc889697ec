// The discrete system of a Galerkin method:
//
//   F(t, u, u_t; v) = 0 for all test functions v,
//
// a sum of integrals over the cells and over parts of the boundary, with a space for each field.
#pragma once

#include <galerkit/assembly/form.h>
#include <galerkit/assembly/integrands.h>
#include <galerkit/assembly/side_constraints.h>
#include <galerkit/assembly/tied_values.h>
#include <galerkit/assembly/wave_tracker.h>

namespace galerkit {

class WeakSystem final : public DiscreteSystem {
public:
  /// Integrals are exact for polynomials of `degree`, and may use derivatives up to the order `derivatives`.
  WeakSystem(Names field_names, const FieldLayout &of_fields, size_t degree, size_t derivatives);
  WeakSystem(Names field_names, FieldLayout of_fields, std::shared_ptr<Quadrature> on_cells);

  /// See expression_form.h for what an integrand may hold.
  void add_on_cells(Expression integrand);
  void add_on_boundary(const BoundaryPart &part, Expression integrand);
  /// The value of the integrand there. Throws an InputError for its key if the point is outside the domain.
  void add_at_point(const Point &point, const Formula &integrand);
  void add(std::unique_ptr<Form> form);
  /// Terms on the cells that vanish with the residual or with the size of the cells, and that hold only
  /// derivatives of test functions. They are no part of `integrals`, and have no flux through a side.
  void stabilize(Expression integrand, std::vector<CarriedFields> tracked);
  /// One on the same layout and quadrature.
  std::unique_ptr<WeakSystem> without_terms() const;
  /// The integral of an integrand over some sides, for each test function.
  Vector tested_on(const BoundaryPart &part, Expression integrand, const Instant &at) const;
  /// F before any row gives way to a condition.
  void residual_of_equations(const Instant &at, View result);
  /// Tests all integrands so far with v + d h/(2k) v_t in place of v. Here t is the last axis of a box, h the
  /// cell's size along it, k the degree, and d is given for each unknown: the direction of the flow, or 0.
  void test_upwind(Vector directions);
  /// Gives the field the mean 0, and its equation a Lagrange multiplier.
  void fix_mean(size_t field);

  void residual(const Instant &at, View result) override;
  BlockMatrix jacobian(const Instant &at, const JacobianWeights &weights) override;
  void derivative_by(Expression constant, const Instant &at, View result) override;
  void constrain(View values, double time) override;
  bool is_linear() const override;
  std::optional<Supply> supply_of(size_t equation) override;
  void require_in_range(ConstView values, double time) override;
  std::vector<Point> loaded_points() const override;
  std::vector<std::unique_ptr<Denominators>> denominators() const override;

  /// The integrand, if it is one expression on the cells and nothing is constrained.
  /// Fast paths start from it.
  std::optional<Expression> plain_integrand() const;

  /// An integrand as it was added.
  struct Integral {
    BoundaryPart where; ///< Empty for the cells.
    Expression integrand;
  };
  std::vector<std::shared_ptr<Quadrature>> quadratures_for(const Integral &integral) const;

  const std::shared_ptr<Quadrature> quadrature;
  Formulas user_formulas; ///< Those that went into the integrands, to explain a failure with.

  /// Then the poles are those of `user_formulas`, since divided differences have denominators that are none.
  bool comes_from_energy = false;
  std::vector<Integral> integrals;
  TiedValues tied{names, layout};
  ConstrainedRows constrained_rows;
  std::optional<WaveTracker> wave_tracker;
  Vector upwind_directions; ///< Empty without test_upwind(). The entries may be changed in place.
  size_t quadrature_degree = 0;

private:
  void add_forms(const Integral &integral, ConstView test_factors = {});
  void append(std::unique_ptr<Form> form);
  void prepare_for(const Instant &at);

  std::vector<std::unique_ptr<Form>> forms;
  std::vector<std::pair<Point, Formula>> at_points;
  Expression stabilizing = 0;
  bool has_other_forms = false; // Than those of `integrals` and `at_points`.
  std::map<std::string, std::unique_ptr<WeakSystem>> by_constant;
};

} // namespace galerkit
