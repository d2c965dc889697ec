// Looks at the coefficients of the typed equations on the solution,
// for faults that a solver would not notice.
#pragma once

#include <galerkit/equation/transport.h>
#include <galerkit/galerkin/galerkin_method.h>
#include <galerkit/galerkin/well_posedness.h>

namespace galerkit {

class Diagnosis final : public GalerkinHooks {
public:
  /// `in_unknowns` puts an expression in terms of the hidden fields.
  Diagnosis(const Equation &equation, const VariationalProblem &form, bool is_in_time,
            const std::function<Expression(Expression)> &in_unknowns);

  /// Refuses an ill-posed problem, and a transport equation without values
  /// where the flow enters.
  void review_start(Solution &solution) override;
  /// Warns when the problem becomes ill-posed later. It has no numbers of its own.
  Numbers numbers(Solution &solution) override;
  /// Warns of wiggles where convection is too strong for the mesh.
  void review_end(Solution &solution) override;

private:
  void check_inflow(const Transport &transport, Solution &solution) const;
  static Point extremes(const Solution &solution, const std::string &field);
  double largest_value(const Solution &solution) const;
  bool is_constant(const Solution &solution, const std::string &field) const;

  bool in_time;
  Stabilization stabilization;
  size_t dimension;
  Names fields;
  double largest_at_start = 0;
  std::optional<WellPosedness> well_posedness; // Not for a weak form.
  std::vector<Transport> transports;
  std::vector<Equation::Field> prone_to_saw_tooth;
  std::map<std::string, BoundaryPart> has_value; // By field.
};

} // namespace galerkit
