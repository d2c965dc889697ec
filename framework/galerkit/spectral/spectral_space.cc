#include <galerkit/spectral/spectral_space.h>

#include <cmath>

namespace galerkit {
namespace {

Jacobi trial_family(size_t order, SpectralSpace::End extra) {
  const int fewer = static_cast<int>(order / 2), more = static_cast<int>(order) - fewer;
  return extra == SpectralSpace::End::right ? Jacobi{-more, -fewer} : Jacobi{-fewer, -more};
}

double parity(size_t count) { return count % 2 == 0 ? 1 : -1; }

} // namespace

SpectralSpace::SpectralSpace(const Point &interval, size_t polynomial_degree, size_t equation_order,
                             End extra_condition)
    : region{1, {interval[0], 0}, {interval[1], 0}}, degree(polynomial_degree), order(equation_order),
      trial(trial_family(order, extra_condition)), test{trial.l, trial.k} {
  for (size_t n = 0; n <= degree; ++n) {
    legendre_norms.push_back(legendre.norm_squared(n));
    if (n >= order)
      scales.push_back(1 / std::sqrt(std::abs(leading_entry(n))));
  }
  trial_forms = legendre_forms(trial);
  test_forms = legendre_forms(test);
}

// With m derivatives moved to the test function, the two sides are orthogonal by (4).
double SpectralSpace::leading_entry(size_t n) const {
  const size_t moved = order / 2, kept = order - moved;
  return parity(moved) * trial.derivative_factor(n, kept) * test.derivative_factor(n, moved) *
         trial.differentiated(kept).norm_squared(n - kept);
}

SpectralSpace::Forms SpectralSpace::legendre_forms(const Jacobi &family) const {
  Forms forms;
  for (size_t d = 0; 2 * d <= order; ++d) {
    auto &diagonals = forms.emplace_back(order - 2 * d + 1, Vector(size()));
    for (size_t i = 0; i < size(); ++i) {
      const double factor = scales[i] * family.derivative_factor(i + order, d) * std::pow(stretch(), d);
      const Vector form = family.differentiated(d).legendre_form(i + order - d);
      for (size_t j = 0; j < form.size(); ++j)
        diagonals[j][i] = factor * form[j];
    }
  }
  return forms;
}

Points SpectralSpace::points_at(ConstView reference) const {
  Points points;
  for (const double x : reference)
    points.add({std::lerp(region.lower[0], region.upper[0], (1 + x) / 2), 0});
  return points;
}

BandMatrix SpectralSpace::matrix(size_t derivative) const {
  BandMatrix result(size(), order);
  if (derivative == order) {
    for (size_t i = 0; i < size(); ++i)
      result(i, i) = std::copysign(std::pow(stretch(), order), leading_entry(i + order));
    return result;
  }
  const size_t moved = derivative / 2, kept = derivative - moved;
  const auto &left = test_forms[moved], &right = trial_forms[kept];
  for (size_t row = 0; row < size(); ++row)
    for (size_t a = 0; a < left.size(); ++a)
      for (size_t n = row + moved + a, b = 0; b < right.size() && kept + b <= n; ++b)
        if (const size_t column = n - kept - b; column < size())
          result(row, column) += parity(moved) * left[a][row] * right[b][column] * legendre_norms[n];
  return result;
}

Vector SpectralSpace::series(ConstView coefficients, size_t derivative) const {
  Vector result(degree + 1);
  const auto &diagonals = trial_forms.at(derivative);
  for (size_t j = 0; j < diagonals.size(); ++j)
    add_product(View(result).subspan(derivative + j, size()), diagonals[j].data(), coefficients.data());
  return result;
}

Vector SpectralSpace::tested(ConstView legendre_series, size_t derivative) const {
  Vector moments(degree + 1), result(size());
  add_product(moments, legendre_norms.data(), legendre_series.data());
  for (size_t n = 0; derivative % 2 == 1 && n <= degree; ++n)
    moments[n] = -moments[n];
  const auto &diagonals = test_forms.at(derivative);
  for (size_t j = 0; j < diagonals.size(); ++j)
    add_product(result, diagonals[j].data(), &moments[derivative + j]);
  return result;
}

double SpectralSpace::integral_of_square(ConstView legendre_series) const {
  Vector moments(degree + 1);
  add_product(moments, legendre_norms.data(), legendre_series.data());
  return dot(moments, legendre_series) / stretch();
}

Vector SpectralSpace::values(ConstView coefficients, ConstView reference, size_t derivative) const {
  Vector in_family(degree + 1);
  const double factor = std::pow(stretch(), derivative);
  for (size_t i = 0; i < size(); ++i)
    in_family[i + order] = factor * scales[i] * coefficients[i];
  return trial.values(in_family, reference, derivative);
}

Vector SpectralSpace::tested_at(ConstView weights, ConstView reference) const {
  Vector result(size());
  add_product(result, scales.data(), &test.moments(weights, reference, degree)[order]);
  return result;
}

} // namespace galerkit
