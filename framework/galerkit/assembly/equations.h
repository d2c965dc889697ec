// The discrete equations of one solve or step, as Newton's method needs them.
#pragma once

#include <galerkit/algebra/linear_solver.h>
#include <galerkit/algebra/newton.h>
#include <galerkit/algebra/regularity.h>
#include <galerkit/assembly/form.h>

namespace galerkit {

class Equations {
public:
  virtual ~Equations() = default;
  /// Makes and factors the Jacobian. The result must depend on the levels alone.
  virtual void linearize(const Levels &levels) = 0;
  /// update = Jacobian^-1 residual.
  virtual void correction(const Levels &levels, View update) = 0;
  /// Puts boundary values into a first guess.
  virtual void constrain(View /*values*/, double /*time*/) {}
  /// Called before each attempt at a step.
  virtual void begin(const Levels & /*levels*/) {}
  /// A new Jacobian pays off when an update is more than this share of the one before.
  virtual double slow_ratio() const { return 0.03; }
  /// Throws a SingularError if the Jacobian made last is singular.
  virtual void require_regular() {}

  /// Throws a RangeError if values lie outside the range of a user's formula at that time.
  std::function<void(ConstView values, double time)> require_in_range = [](ConstView, double) {};
};

/// The equations of a weak form.
class FormEquations final : public Equations {
public:
  FormEquations(Quadrature &used, std::unique_ptr<Form> weak_form, size_t field_count, Dirichlet conditions,
                std::unique_ptr<LinearSolver> linear_solver);

  void linearize(const Levels &levels) override;
  void correction(const Levels &levels, View update) override;
  void constrain(View values, double time) override { dirichlet.impose(values, time); }
  double slow_ratio() const override { return quadrature.space->dimension() == 1 ? 0.03 : 0.2; }
  void require_regular() override { (*regularity)(*solver); }

private:
  Quadrature &quadrature;
  std::unique_ptr<Form> form;
  size_t fields;
  Dirichlet dirichlet;
  std::unique_ptr<LinearSolver> solver;
  std::optional<RegularityTest> regularity;
};

/// Solves equations without time, from the first guess in `solution`.
void solve_stationary(Equations &equations, const SolverSettings &settings, Vector &solution,
                      size_t fields = 1);

} // namespace galerkit
