// study --continue: each run starts from the solution of the one before.
#pragma once

#include "study/convergence.h"

namespace galerkit::runner {

class Continuation {
public:
  using CaseMaker = std::function<std::unique_ptr<Case>(const Names &values)>;

  Continuation(std::vector<Variation> varied, CaseMaker maker, bool is_quiet)
      : variations(std::move(varied)), make(std::move(maker)), quiet(is_quiet) {}

  /// Gives a case the last solution. For a stationary one it first makes sure that Newton's method gets
  /// there, by way of values in between if need be. Throws a ComputationError that says how far it got.
  void lead_to(Case &next, const Names &values);
  void keep(std::unique_ptr<Case> solved, const Names &values);

private:
  std::unique_ptr<Case> solved_from(const Case &earlier, const Names &values) const;
  Vector noise_in(const Case &solved, const Names &nearby) const;
  bool leads_back(const Case &trial, const Names &nearby) const;
  bool solves(const Names &values, const Names &nearby);

  std::vector<Variation> variations;
  CaseMaker make;
  bool quiet;
  std::unique_ptr<Case> last;
  Names last_values;
};

/// As in "Re = 400, Mesh/Cells = 8".
std::string assignments_text(const std::vector<Variation> &variations, const Names &values);

} // namespace galerkit::runner
