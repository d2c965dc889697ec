// An equation given by its residual at one point. Derive from TimeDependentWeakForm or
// StationaryWeakForm; the framework does assembly, the Jacobian, Newton's method, boundary values and
// the theta scheme. plugins/heat is the plainest example.
#pragma once

#include <galerkit/assembly/equations.h>
#include <galerkit/formula/calculus.h>
#include <galerkit/mesh/mesh_settings.h>
#include <galerkit/plugin/plugin.h>
#include <galerkit/weak_form/at.h>
#include <galerkit/weak_form/solution.h>

namespace galerkit {

/// The fields, their space, and which of the shared keys the equation honours.
struct Setup {
  Names fields{"u"};
  Element element = Element::lagrange; ///< Hermite elements are 1D.
  bool in_plane = true;
  bool has_boundary = true; ///< Without one, the mesh must be periodic.
  bool has_source = true;   ///< If so, the residual must use at.source(...).
};

class WeakForm {
public:
  virtual ~WeakForm() = default;

  virtual Setup setup() const { return {}; }
  /// Declares the equation's own keys, after the shared ones.
  virtual void declare_equation(Parameters & /*parameters*/) {}
  /// Called when the keys are read and before the mesh is built.
  virtual void prepare(Parameters & /*parameters*/) {}

  /// The integrand of the weak form, linear in the test functions. Its integral is to vanish.
  virtual Number residual(const At &at) const = 0;
  /// The equation's left side applied to given functions, one for each field. Source = manufactured
  /// needs it.
  virtual Expressions strong_form(const Formulas &u) const;

  /// Results of the equation's own, recorded at every step.
  virtual Numbers numbers(Solution & /*solution*/) { return {}; }
  /// Replaces the Galerkin equations, for a method that is no weak form.
  virtual std::unique_ptr<Equations> other_equations(const Space & /*space*/) { return nullptr; }

  MeshSettings mesh;
  EquationData data;
  SolverSettings solver;
  double theta = 1, end = 0;
  Formulas coefficients; ///< The formulas of the equation's keys.

protected:
  void declare_shared(Parameters &parameters, bool in_time);
  std::shared_ptr<const Space> make_space(Parameters &parameters);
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

  /// Those of numbers() whose drift is to be reported, given the initial solution.
  virtual std::vector<Balance> balances(Solution & /*solution*/) { return {}; }
  /// Members that change during the run, so that they are in checkpoints.
  virtual void exchange(State & /*state*/) {}
};

} // namespace galerkit
