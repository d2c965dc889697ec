// An equation given by the integrand of its weak form. Derive from TimeDependentWeakForm or
// StationaryWeakForm; the framework does assembly, the Jacobian, Newton's method, boundary values and the
// time scheme. plugins/heat is the plainest example, and doc/plugins.md the manual.
#pragma once

#include <galerkit/assembly/equations.h>
#include <galerkit/assembly/refinement.h>
#include <galerkit/mesh/mesh_settings.h>
#include <galerkit/plugin/plugin.h>
#include <galerkit/released/at.h>
#include <galerkit/time/time_settings.h>
#include <galerkit/typed/conditions.h>
#include <galerkit/weak_form/solution.h>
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
  /// Allows second derivatives on Lagrange elements. They hold within each cell, as a stabilizing term wants
  /// them.
  bool has_cellwise_second_derivatives = false;
};

/// An integral over some sides, which is added to the one over the cells.
struct SideTerm {
  Names sides;
  Expression integrand;
  std::string key{}; ///< The one that named the sides, if any did.
};

class WeakForm {
public:
  virtual ~WeakForm() = default;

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

  /// Results of the equation's own, recorded at every step.
  virtual Numbers numbers(Solution & /*solution*/) { return {}; }
  /// A look at the solution before the run and after it, for refusals and warnings.
  virtual void review_start(Solution & /*solution*/) {}
  virtual void review_end(Solution & /*solution*/) {}
  /// Those of numbers() whose drift is to be reported, given the initial solution.
  virtual std::vector<Balance> balances(Solution & /*solution*/) { return {}; }
  /// Members that change during the run, so that they are in checkpoints.
  virtual void exchange(State & /*state*/) {}
  /// Asked after each step: a mark for each of this rank's cells that is to be refined, or none.
  virtual std::vector<bool> cells_to_refine(Solution & /*solution*/) { return {}; }
  /// Replaces the Galerkin equations, for a method that is no weak form.
  virtual std::unique_ptr<Equations> other_equations(const Space & /*space*/) { return nullptr; }

  /// The first release's way to give the integrand, point by point. It serves if there is no integrand().
  virtual Number residual(const At &at) const;

  MeshSettings mesh{Mesh::Triangles::distributed};
  EquationData data;
  SolverSettings solver;
  LinearChoice linear_choice = LinearChoice::automatic;
  TimeSettings time_settings;
  Adaptivity adaptivity;
  double &theta = time_settings.theta;

protected:
  void declare_shared(Parameters &parameters, bool in_time);
  void declare_solvers(Parameters &parameters);
  /// Adds Output/Integrals. `rewritten` puts a density in terms of the unknowns, if those are not the user's
  /// fields.
  void add_integrals(Formulation &formulation, const Evaluator &evaluate,
                     const std::function<Expression(Expression)> &rewritten) const;
  Formulation formulate(Parameters &parameters);

  Language typed_language;
  std::vector<TypedCondition> typed_conditions;
  std::vector<TypedIntegral> typed_integrals;

private:
  void add_typed_conditions(Formulation &formulation, Parameters &parameters) const;
  Expressions manufactured_source(const Formulas &exact) const;
  void add_integrands(Formulation &formulation) const;
};

class StationaryWeakForm : public StationaryPlugin, public WeakForm {
public:
  void declare(Parameters &parameters) final { declare_shared(parameters, false); }
  std::unique_ptr<StationaryProblem> make(Parameters &parameters) final;
};

class TimeDependentWeakForm : public AdvancingPlugin, public WeakForm {
public:
  void declare(Parameters &parameters) final { declare_shared(parameters, true); }
  std::unique_ptr<AdvancingProblem> make(Parameters &parameters) final;
};

} // namespace galerkit
