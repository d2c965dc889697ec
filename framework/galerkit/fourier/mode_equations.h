// A typed system, solved in each mode for its rates and for its fields without a rate.
//
// The sources are the states, which are the fields with a rate and the u_t of each u_tt, and then the
// products. In a mode the equations read A X + B sources = 0, so each unknown X, and any linear formula, is a
// combination of the sources.
#pragma once

#include <galerkit/fourier/periodic_grid.h>
#include <galerkit/fourier/splitting.h>

namespace galerkit {

/// For each source that it needs, a factor in each mode. Two more factors follow, for waves far shorter than
/// the grid's, which tell the order of a term.
using SourceSum = std::map<size_t, Spectrum>;

class ModeEquations {
public:
  /// Throws an InputError for a system that cannot be solved so.
  ModeEquations(const Equation &of_system, const PeriodicGrid &on_grid);

  /// This may add products.
  SourceSum combination_for(Expression f);
  /// The order in space of a factor; -infinity for 0.
  double order_of(const Spectrum &factor) const;

  std::vector<JetVariable> states;
  Expressions products;
  std::vector<SourceSum> rates; ///< Of the states.

  /// An equation without an unknown, such as div(U) = 0, which holds through its rate.
  struct Constraint {
    SourceSum miss;
    SourceSum impulse{}; ///< By how much a miss of 1 must change each state.
  };
  std::vector<Constraint> constraints;
  /// Only their first mode counts. It must vanish, or a field with a zero mean has no solution.
  std::vector<SourceSum> balances;

  const Equation &equation;
  const PeriodicGrid &grid;
  const double measure; ///< Of the domain.

private:
  /// The number of an unknown, or that of a source after those.
  size_t column_of(const SplitTerm &term);
  void make_rate_of_constraint(SplitTerms &terms, size_t row);
  std::vector<std::vector<bool>> rows_needed() const;
  void solve_in_mode(size_t mode, const std::vector<std::vector<bool>> &needed);

  std::vector<Point> waves;
  std::vector<JetVariable> unknowns;
  std::vector<bool> has_zero_mean;
  std::vector<SplitTerms> rows;
  std::vector<std::vector<size_t>> columns; // Of the terms in `rows`.
  std::vector<size_t> constraint_rows;
  std::vector<SourceSum> solutions; // For the unknowns.
};

} // namespace galerkit
