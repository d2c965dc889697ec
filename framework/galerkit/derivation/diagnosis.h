// Looks at the coefficients of the typed equations on the solution,
// for faults that a solver would not notice.
#pragma once

#include <galerkit/equation/principal_part.h>

#include <galerkit/galerkin/galerkin_method.h>

namespace galerkit {

class Diagnosis final : public GalerkinHooks {
public:
  Diagnosis(const Equation &equation, const VariationalProblem &form, bool is_in_time);

  /// Refuses a leading term of the ill-posed sign, and a transport equation without values
  /// where the flow enters.
  void review_start(Solution &solution) override;
  /// Warns when the leading term takes that sign later. It has no numbers of its own.
  Numbers numbers(Solution &solution) override;
  /// Warns of wiggles where convection is too strong for the mesh.
  void review_end(Solution &solution) override;

private:
  using Leading = PrincipalPart::Leading;
  using Transport = PrincipalPart::Transport;

  const Leading *ill_posed_term(Solution &solution, bool only_varying) const;
  void check_inflow(const Transport &transport, Solution &solution) const;
  static Point extremes(const Solution &solution, const std::string &field);
  double largest_value(const Solution &solution) const;
  bool is_constant(const Solution &solution, const std::string &field) const;

  bool in_time;
  size_t dimension;
  Names fields;
  double largest_at_start = 0;
  PrincipalPart principal;
  std::map<std::string, BoundaryPart> has_value; // By field.
};

} // namespace galerkit
