// A finite element problem as a front end hands it over: checked, on a mesh, and with nothing left to derive.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/equation/scalars.h>
#include <galerkit/typed/conditions.h>
#include <galerkit/typed/derived_fields.h>
#include <galerkit/typed/point_sources.h>

namespace galerkit {

struct VariationalProblem {
  struct Unknown {
    std::string name;
    size_t degree;
    std::optional<Formula> initial{};
    bool has_zero_mean = false;
    /// A hidden field that starts from its own equation, since no formula has the point masses of a kink.
    bool starts_weakly = false;
    std::string laplacian_of{}; ///< The field, if this one stands for its Laplacian in 2D.
    /// Fields with the same number test the components of one equation between vectors.
    size_t typed_equation = 0;
    bool is_across_axis = false; ///< See Evaluator::Component.
  };
  /// What the user sees: one unknown, or two as the parts of a complex field.
  struct Shown {
    std::string name;
    size_t first, count;
    Formulas exact;
    bool has_hidden_rate = false; ///< Whether a derivative of it is a hidden field with a time derivative.
    std::vector<Point> poles{};   ///< See Field.
  };
  struct BoundaryIntegral {
    BoundaryPart where;
    Expression integrand;
  };

  /// A result of the user's own.
  struct Integral {
    std::string name;
    BoundaryPart where; ///< Empty for the cells.
    Expression density;
  };

  Names names() const;
  /// A source that is 0/0 at t = 0, with its limit there.
  Formula continued_source(const Formula &source) const;
  /// `rewritten` puts a density in terms of the unknowns, if those are not the user's fields.
  void add_integrals(const std::vector<RealIntegral> &given,
                     const std::function<Expression(Expression)> &rewritten);
  void add_derived(std::vector<DerivedField> given, const std::function<Expression(Expression)> &rewritten);
  /// The part of the boundary where a field has values.
  BoundaryPart sides_with_value(size_t field) const;
  /// On the mesh as it is now. The richer one has one degree more, and a finer quadrature.
  enum class Accuracy { as_given, richer };
  std::unique_ptr<WeakSystem> make_system(Accuracy accuracy = Accuracy::as_given) const;

  std::shared_ptr<Mesh> mesh;
  Element element = Element::lagrange;
  std::vector<Unknown> unknowns;
  /// Further unknowns, which come last in the system. Any expression here may hold them, as scalar_symbol().
  Scalars scalars;
  std::vector<Shown> shown;

  Expression integrand;
  Expression stored; ///< Its integral, differentiated in time, is added. See DiscreteSystem::set_storage().
  /// In place of the integrand.
  std::function<std::unique_ptr<Form>(const WeakSystem &)> make_form;
  std::vector<BoundaryIntegral> boundary_integrals;
  std::vector<BoundaryValue> boundary_values;
  std::vector<SideConstraint> side_constraints;
  std::vector<PointTerm> point_integrals; ///< Each factor holds a test function.
  /// See WeakSystem::stabilize().
  Expression stabilizing;
  std::vector<CarriedFields> tracked_waves;
  std::vector<DerivedField> derived;

  /// Whether too few or too many conditions are refused,
  /// which needs the integrand to come from a strong form.
  bool checks_conditions = false;
  std::vector<Integral> integrals;

  /// Set if the second release had other hidden fields: its unknowns in their order, under the names that
  /// they have here.
  std::optional<Names> released_unknowns;

  std::string description; ///< What is solved, for `check` and the report.
  Formulas user_formulas;  ///< See WeakSystem.
  double first_step = 0, end = 0;

private:
  void require_known(Expression f, const std::string &key) const;
};

using Formulation = VariationalProblem; ///< Its name in the second release.

/// The highest degree of an integrand along either axis of a box. It is large for one that is no polynomial.
size_t degree_on_box(Expression integrand, size_t element_degree);

/// The most that a weak form gets, so that a term such as u^3 v_x is exact.
inline size_t quadrature_degree(size_t element_degree) { return 3 * element_degree + 2; }

} // namespace galerkit
