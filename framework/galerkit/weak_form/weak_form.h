// An equation given by the integrand of its weak form. Derive from TimeDependentWeakForm or
// StationaryWeakForm; the framework does assembly, the Jacobian, Newton's method, boundary values and the
// time scheme. plugins/heat is the plainest example, and doc/plugins.md the manual.
#pragma once

#include <galerkit/galerkin/galerkin_method.h>
#include <galerkit/pointwise/at.h>
#include <galerkit/typed/conditions.h>
#include <galerkit/weak_form/terms.h>

namespace galerkit {

/// The fields, their spaces, and which of the shared keys the equation honours.
struct Setup {
  Names fields{"u"};
  Element element = Element::lagrange; ///< Hermite elements are 1D.
  bool in_plane = true;
  bool has_boundary = true; ///< Without one, the mesh must be periodic.
  bool has_source = true;   ///< If so, the integrand must use source(...).
  /// By how much the degree of each field is below Mesh/Degree, as {0, 0, 1} for Taylor-Hood elements.
  std::vector<size_t> lower_degree_by{};
  Names zero_mean{};
  /// Allows second derivatives on Lagrange elements.
  /// They hold within each cell, as a stabilizing term wants them.
  bool has_cellwise_second_derivatives = false;
  /// Whether the integrand uses Terms::hoops where it needs to. Without it, Mesh/Coordinates is refused if
  /// fields may be the components of a vector.
  bool has_hoop_terms = false;
};

/// An integral over some sides, which is added to the one over the cells.
struct SideTerm {
  Names sides;
  Expression integrand;
  std::string key{}; ///< The one that named the sides, if any did.
};

/// See GalerkinHooks for what else may be overridden.
class WeakForm : public GalerkinHooks, public GalerkinSettings {
public:
  virtual Setup setup() const { return {}; }
  /// Declares the equation's own keys, after the shared ones.
  virtual void declare_equation(Parameters & /*parameters*/) {}
  /// Called when the keys are read and before the mesh is built.
  virtual void prepare(Parameters & /*parameters*/) {}

  /// Linear in the test functions. Its integral, with those of the side terms, is to vanish.
  virtual Expression integrand(const Terms & /*terms*/) const { return 0; }
  virtual std::vector<SideTerm> side_terms(const Terms & /*terms*/) const { return {}; }
  /// The equation's left side applied to given functions, one for each field. Source = manufactured needs it
  /// where the integrand cannot be integrated back by parts.
  virtual Expressions strong_form(const Formulas & /*u*/) const { return {}; }

  /// The first release's way to give the integrand, point by point. It serves if there is no integrand().
  virtual Number residual(const At &at) const;

  std::unique_ptr<DiscreteMethod> method_for(VariationalProblem problem, Parameters &parameters,
                                             Question question);

  EquationData data;
  double &theta = time_settings.theta;

protected:
  void declare_shared(Parameters &parameters, bool in_time);
  /// Adds Output/Integrals. `rewritten` puts a density in terms of the unknowns,
  /// if those are not the user's fields.
  void add_integrals(VariationalProblem &problem, const Evaluator &evaluate,
                     const std::function<Expression(Expression)> &rewritten) const;
  VariationalProblem formulate(Parameters &parameters, Question question);

  Language typed_language;
  std::vector<TypedCondition> typed_conditions;
  std::vector<TypedIntegral> typed_integrals;

private:
  std::vector<TypedOutputField> output_fields;
  void require_hoop_terms(const VariationalProblem &problem) const;
  size_t hoops() const { return mesh.region().hoops; }

  void add_typed_conditions(VariationalProblem &problem, Parameters &parameters);
  Expressions manufactured_source(const Formulas &exact) const;
  void add_integrands(VariationalProblem &problem) const;
};

class StationaryWeakForm : public MethodPlugin, public WeakForm {
public:
  void declare(Parameters &parameters) final { declare_shared(parameters, false); }
  Rates has_rates() const final { return Rates::never; }
  std::unique_ptr<DiscreteMethod> make_method(Parameters &parameters, Question question) final;
};

class TimeDependentWeakForm : public MethodPlugin, public WeakForm {
public:
  void declare(Parameters &parameters) final { declare_shared(parameters, true); }
  Rates has_rates() const final { return Rates::always; }
  std::unique_ptr<DiscreteMethod> make_method(Parameters &parameters, Question question) final;
};

} // namespace galerkit
