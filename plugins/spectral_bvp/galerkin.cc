#include "methods.h"

#include <galerkit/base/errors.h>
#include <galerkit/sparse/gmres.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit::spectral_bvp {

Galerkin::Galerkin(const SpectralSpace &on_space, const Formulas &a)
    : space(on_space), band(space.size(), space.order), row_sizes(space.size()) {
  // Half as many points again as the degree keep the product with a coefficient from aliasing.
  constexpr size_t spare_points = 8;
  for (size_t k = 0; k < a.size(); ++k) {
    double mean = a[k].constant().value_or(0), size = std::abs(mean);
    if (!a[k].constant()) {
      if (rule.nodes.empty())
        rule = gauss_jacobi(3 * space.degree / 2 + spare_points);
      Vector rest = tabulate(a[k], space.region, space.points_at(rule.nodes));
      mean = dot(rule.weights, rest) / 2;
      for (size_t j = 0; j < rest.size(); ++j) {
        size += std::abs(rest[j]) * rule.weights[j] / 2;
        rest[j] = (rest[j] - mean) * rule.weights[j];
      }
      weighted_rests.emplace_back(k, rest);
    }
    const BandMatrix term = space.matrix(k);
    band.add(mean, term);
    for (size_t i = 0; i < space.size(); ++i)
      for (size_t j = term.band_begin(i); j < term.band_end(i); ++j)
        row_sizes[i] += size * std::abs(term(i, j));
  }
  factors = band;
  // The mean problem only preconditions, and must not be singular by chance where the true one is not.
  constexpr double lift = 1e-4; // Small, so that it still preconditions well.
  for (size_t i = 0; !weighted_rests.empty() && i < space.size(); ++i)
    factors(i, i) += std::copysign(lift * row_sizes[i], factors(i, i));
  factors.factor();
}

void Galerkin::apply(View coefficients) const {
  Vector image = band * coefficients, weights(rule.nodes.size());
  for (const auto &[k, rest] : weighted_rests)
    add_product(weights, rest.data(), space.values(coefficients, rule.nodes, k).data());
  add_scaled(image, 1, space.tested_at(weights, rule.nodes));
  std::ranges::copy(image, coefficients.begin());
}

size_t Galerkin::solve(View values) const {
  if (weighted_rests.empty()) {
    factors.solve(values);
    return 0;
  }
  const LinearMap preconditioned = [&](View x) {
    apply(x);
    factors.solve(x);
  };
  Vector residual(values.begin(), values.end()), solution(values.size());
  const Vector right_side = residual;
  // The second pass works on the true residual, and takes the solution on to round-off.
  constexpr double first_reduction = 1e-10, second_reduction = 1e-5;
  constexpr size_t most_iterations = 1000; // Generous, since no other solver takes over.
  size_t count = 0;
  for (const double reduction : {first_reduction, second_reduction}) {
    factors.solve(residual);
    const auto iterations = gmres(preconditioned, residual, reduction, most_iterations);
    if (!iterations)
      throw ComputationError("GMRES did not converge: the problem is singular, or its coefficients vary too "
                             "much; try Method = collocation");
    count += *iterations;
    add_scaled(solution, 1, residual);
    Vector image = solution;
    apply(image);
    residual = right_side;
    add_scaled(residual, -1, image);
  }
  std::ranges::copy(solution, values.begin());
  return count;
}

// A singular problem can pass for a good one when its source happens to fit, so try one that does not.
void Galerkin::check_solvable() const {
  Vector probe = row_sizes;
  for (size_t i = 0; i < probe.size(); ++i)
    probe[i] *= std::cos(to_real(i * i) + 0.5) / to_real((i + 1) * (i + 1));
  solve(probe);
  require_moderate(max_norm(probe));
}

void require_moderate(double growth) {
  // Round-off grows as much: these leave 4 and 9 of the 16 digits.
  constexpr double singular = 1e12, nearly_singular = 1e7;
  if (growth > singular)
    throw ComputationError("the problem is singular: with zero source and boundary values it has a solution "
                           "other than 0; change the coefficients or the interval");
  if (growth > nearly_singular)
    warn("nearly singular",
         fmt::format("the problem is nearly singular, which costs about {:.0f} of the 16 digits",
                     std::log10(growth)));
}

DenseMatrix Galerkin::matrix() const {
  DenseMatrix result(space.size());
  for (size_t j = 0; j < space.size(); ++j) {
    result(j, j) = 1;
    apply(result.column(j));
  }
  return result;
}

double Galerkin::condition_number() const {
  const Vector singular = matrix().singular_values();
  return singular.front() / singular.back();
}

} // namespace galerkit::spectral_bvp
