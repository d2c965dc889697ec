// Judges whether a typed system is well posed, by its symbol with the factors that it has on the solution.
#pragma once

#include <galerkit/equation/equation.h>
#include <galerkit/equation/symbol.h>
#include <galerkit/galerkin/solution.h>

namespace galerkit {

class WellPosedness {
public:
  /// `in_unknowns` puts an expression in terms of what the method solves for.
  WellPosedness(const Equation &equation, bool is_in_time,
                const std::function<Expression(Expression)> &in_unknowns);

  /// At the start. Throws an InputError.
  void require(Solution &solution) const;
  /// Later, if the factors can change.
  void warn_if_lost(Solution &solution) const;

private:
  /// The values of all factors at some points, among them those where one is largest or least.
  std::vector<Vector> samples(Solution &solution) const;
  /// The term to blame, or nothing.
  std::string fault_at_samples(Solution &solution) const;
  bool has_growing_lower_terms(const Mesh &mesh) const;

  bool in_time;
  size_t dimension;
  Symbol symbol;
  std::vector<bool> leads;
  Vector constants;            // For each term: its factor if that leads and is constant, else 0.
  std::vector<size_t> varying; // The other terms that lead,
  Expressions varying_factors; // and their factors.
  bool can_be_judged = true, can_change = false;
};

} // namespace galerkit
