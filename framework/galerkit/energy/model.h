// An energy and a flow, after Matsuo, "Dissipative/conservative Galerkin method using discrete partial
// derivatives for nonlinear evolution equations". Equation numbers in this part are that paper's.
#pragma once

#include <galerkit/formula/formula.h>
#include <galerkit/formula/notation.h>

namespace galerkit {

enum class Flow {
  dissipative,  ///< u_t = -(-Laplacian)^s dG/du + f, equation (4).
  conservative, ///< u_t = (d/dx)^(2s-1) dG/du + f, equation (5).
  schroedinger  ///< i u_t = -dG/d(conjugate u) + f, equation (6).
};

struct EnergyModel {
  Flow flow = Flow::dissipative;
  size_t order = 0; ///< s.
  /// G in u, u_x and u_y, or for a complex field in abs2_u and abs2_grad. It may depend on x and y.
  Formula energy;
  /// A factor on the right side. In a dissipative flow it may depend on u, x and y, and then stands
  /// in the middle of the operator: div(m grad) for s = 1.
  Formula mobility{1};

  bool is_complex() const { return flow == Flow::schroedinger; }
  /// The parts of u: one, or the real and the imaginary.
  Names components() const { return is_complex() ? Names{"re", "im"} : Names{"u"}; }
  /// The components, then the intermediate variables p1 to ps.
  Names fields() const;
  /// G in the components and their gradients.
  Expression density(size_t dimension) const;
};

/// The source f with which given functions of position and time solve the equation.
Expressions manufactured_source(const EnergyModel &model, size_t dimension, const Formulas &u);

} // namespace galerkit
