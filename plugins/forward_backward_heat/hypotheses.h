// What follows from the coefficients of Aziz and Liu's method: where data are imposed,
// and whether it is stable.
#pragma once

#include "equation.h"

#include <galerkit/assembly/integrands.h>
#include <galerkit/plugin/problem.h>

namespace galerkit::forward_backward {

struct Coefficients {
  Formula sigma, alpha;
  Formula beta_sigma; ///< Only this product enters, and only it need be bounded.
  double lambda = 0;
};

/// What the user gives.
struct Choices {
  Formula sigma, alpha;
  std::optional<Formula> beta;
  std::optional<double> lambda;
};

/// Fills in what the user left open: the paper's lambda = 0.1 and beta = 2 where the hypotheses hold for them
/// and exp(lambda t) stays moderate, and else the same values on the rectangle scaled to the paper's.
Coefficients completed(const Choices &choices, Quadrature &quadrature);

/// All nodes of a wall; those of the bottom where sigma >= 0; those of the top where sigma <= 0.
std::vector<Index> nodes_with_data(const Formula &sigma, const Space &space, const std::string &side);

/// Tests H1 to H4 of section 3 at the nodes and quadrature points, warns of each that fails, and
/// gives k1, k2 and lambda.
Numbers check_hypotheses(const Coefficients &c, Quadrature &quadrature);

} // namespace galerkit::forward_backward
