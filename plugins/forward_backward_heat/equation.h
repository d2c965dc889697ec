// sigma phi_t - (kappa phi_x)_x + drift phi_x + reaction phi = source, and what holds on the four sides.
#pragma once

#include <galerkit/formula/notation.h>
#include <galerkit/mesh/mesh.h>
#include <galerkit/plugin/equation_data.h>
#include <galerkit/space_time/corners.h>
#include <galerkit/space_time/upwind_system.h>
#include <galerkit/typed/conditions.h>

namespace galerkit::forward_backward {

/// The walls come last, so that their data count at the corners.
inline const Names sides{"bottom", "top", "left", "right"};

struct Side {
  /// At the bottom and the top it counts only where the flow enters.
  std::optional<Formula> value;
  Expression integrand = 0; ///< Of a flux or Robin condition.
  std::string description;
  std::string key{}; ///< The one that leaves it without a value.
};

struct Equation {
  /// The terms on the cells, tested with v.
  Expression weak_form() const;
  Expression left_side(Expression function) const;
  bool is_nonlinear() const;
  CornerFactors corner_factors() const;
  /// Fills `on`. A side that neither key names takes Exact, or else 0.
  void set_sides(const EquationData &data, const std::vector<TypedCondition> &conditions, const Point &walls);

  Formula sigma, kappa, drift, reaction, source;
  Formulas exact; ///< One, if it is known.
  std::map<std::string, Side> on;
};

} // namespace galerkit::forward_backward
