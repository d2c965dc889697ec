// Looks at the coefficients of the typed equations on the solution, for faults that a solver would not
// notice.
#pragma once

#include "real_system.h"

#include <galerkit/weak_form/solution.h>

namespace galerkit::pde {

class Diagnosis {
public:
  Diagnosis(const RealSystem &system, const Formulation &form, bool is_in_time);

  /// Refuses a leading term of the ill-posed sign, and a transport equation without values where the flow
  /// enters.
  void at_start(Solution &solution);
  /// Warns when the leading term takes that sign later.
  void after_step(Solution &solution) const;
  /// Warns of wiggles where convection is too strong for the mesh.
  void at_end(Solution &solution) const;

private:
  struct Leading {
    std::string term;
    Expression damping; // Negative where the equation is ill-posed.
  };
  struct Transport {
    std::string field;
    std::array<Expression, 2> velocity; // Times the size of the mass.
    Expression diffusion;
    bool is_alone; // No other term has a derivative in space, so the velocity tells where values are needed.
    BoundaryPart has_value;
  };

  void find_leading_terms(Expression real, Expression imaginary, const Names &parts);
  void find_transport(Expression equation, const std::string &field, const Formulation &form);
  const Leading *ill_posed_term(Solution &solution, bool only_varying) const;
  void check_inflow(const Transport &transport, Solution &solution) const;
  static Point extremes(const Solution &solution, const std::string &field);
  double largest_value(const Solution &solution) const;
  bool is_constant(const Solution &solution, const std::string &field) const;

  bool in_time;
  size_t dimension;
  Names fields;
  double largest_at_start = 0;
  std::vector<Leading> leading;
  std::vector<Transport> transports;
};

} // namespace galerkit::pde
