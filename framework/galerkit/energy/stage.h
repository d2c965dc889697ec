// How the equations of a flow see the solution at one place within a step. The schemes differ only in this.
#pragma once

#include <galerkit/energy/gradient_flow.h>

namespace galerkit {

struct Stage {
  FieldSymbol unknown(const std::string &name) const { return FieldSymbol(name + suffix); }
  FieldSymbol test(const std::string &name) const { return test_function(name + suffix); }

  std::string suffix;
  Expression step; ///< The factor on an equation with a rate.
  /// step times the rate of an unknown.
  std::function<Expression(const std::string &)> change;
  /// The value here of a formula in the states and t.
  std::function<Expression(Expression)> inside;
  /// What stands here for the derivatives of a density by each of GradientFlow::variables().
  std::function<Expressions(Expression)> partials;
};

/// The equation itself, without a scheme.
Stage instant_stage(const GradientFlow &flow);
/// Matsuo's schemes, of order 2. The system is tied to its step, and t is the end of it.
Stage midpoint_stage(const GradientFlow &flow);
/// The q stages of order 2q. Each has a copy of all unknowns, and t is the start of the step.
std::vector<Stage> gauss_stages(const GradientFlow &flow, size_t order);

} // namespace galerkit
