// An energy and a flow, after Matsuo, "Dissipative/conservative Galerkin method using discrete partial
// derivatives for nonlinear evolution equations". Equation numbers in this part are that paper's.
#pragma once

#include <galerkit/formula/formula.h>
#include <galerkit/formula/notation.h>

namespace galerkit {

enum class Flow {
  dissipative,  ///< u_t = -m (-Laplacian)^s dG/du + f, equation (4).
  conservative, ///< u_t = m (d/dx)^(2s-1) dG/du + f, equation (5).
  schroedinger, ///< i u_t = -m dG/d(conjugate u) + f, equation (6).
  wave          ///< u_tt = -m dG/du + f.
};

struct EnergyModel {
  struct Field {
    std::string name;
    size_t order = 0;
    Formula mobility{1};
  };

  Flow flow = Flow::dissipative;
  size_t order = 0; ///< s.
  /// G in u, u_x, u_y and u_xx + u_yy, or for a complex field in abs2_u and abs2_grad.
  /// It may depend on x, y and t.
  Formula energy;
  /// A factor on the right side. In a dissipative flow it may depend on u, x and y, and then stands
  /// in the middle of the operator: div(m grad) for s = 1.
  Formula mobility{1};
  /// In place of one field u with the order and the mobility above.
  std::vector<Field> fields{};
  Formulas initial_rate{}; ///< u_t of each field at the start, for a wave.
};

} // namespace galerkit
