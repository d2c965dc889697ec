#include "corners.h"

#include <galerkit/formula/noise.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace galerkit::forward_backward {
namespace {

// A coefficient along the first or the last time, where phi is near its data.
class Along {
public:
  Along(const Equation &equation, Expression coefficient, const Box &box, const std::string &side)
      : time(side == "bottom" ? box.vertices[1].front() : box.vertices[1].back()),
        program(
            {placed_in({2, {}, {1, 1}, {"x", "t"}},
                       substitute(coefficient, {{"phi", equation.on.at(side).value.value_or(Formula())}}))},
            {"x", "t"}) {
    const Vector &vertices = box.vertices[0];
    for (size_t cell = 0; cell + 1 < vertices.size(); ++cell)
      for (int k = 0; k < 16; ++k)
        samples.push_back(std::lerp(vertices[cell], vertices[cell + 1], (k + 0.4142) / 16));
  }

  double operator()(double x) {
    const double value = program({x, time});
    return std::isfinite(value) ? value : 0;
  }

  double largest() {
    double found = 0;
    for (const double x : samples)
      found = std::max(found, std::abs((*this)(x)));
    return found;
  }

  Vector sign_changes() {
    const auto sign_at = [&](double x) { return (*this)(x) <=> 0; };
    Vector found;
    for (size_t k = 1; k < samples.size(); ++k) {
      double left = samples[k - 1], right = samples[k];
      if (sign_at(left) == sign_at(right))
        continue;
      for (int halving = 0; halving < 60; ++halving)
        (sign_at(std::midpoint(left, right)) == sign_at(samples[k - 1]) ? left : right) =
            std::midpoint(left, right);
      found.push_back(right);
    }
    return found;
  }

private:
  double time;
  Program program;
  Vector samples;
};

// Cuts each cell that is larger than `finest` and than its distance from the point allows.
void add_layers(Vector &vertices, double point, double finest, double ratio) {
  finest = std::max(finest, 1e5 * machine_epsilon * std::abs(point));
  const auto nearest = std::ranges::min(vertices, {}, [&](double x) { return std::abs(x - point); });
  if (std::abs(nearest - point) < finest / 1000)
    point = nearest;
  else
    vertices.insert(std::ranges::upper_bound(vertices, point), point);
  for (size_t k = 0; k + 1 < vertices.size();) {
    const double a = vertices[k] - point, b = vertices[k + 1] - point, far = a + b > 0 ? b : a,
                 near = a + b > 0 ? a : b;
    if (b - a > finest && near / far < 0.9 * ratio)
      vertices.insert(vertices.begin() + static_cast<std::ptrdiff_t>(k) + 1,
                      point + far * std::max(ratio, std::sqrt(near / far)));
    else
      ++k;
  }
}

} // namespace

void grade_corners(const Equation &equation, Box &box) {
  auto &[x, t] = box.vertices;
  const double left = x.front(), right = x.back(), start = t.front(), end = t.back(), L = (right - left) / 2;
  Vector corners;
  double slowness = 0; // |sigma| / kappa
  for (const auto *side : {"bottom", "top"}) {
    Along sigma(equation, equation.sigma, box, side);
    std::ranges::copy(sigma.sign_changes(), std::back_inserter(corners));
    for (const double wall : {left, right})
      if (std::abs(sigma(wall)) < 1e-12 * sigma.largest())
        corners.push_back(wall);
    if (const double ratio = sigma.largest() / Along(equation, equation.kappa, box, side).largest();
        std::isnormal(ratio))
      slowness = std::max(slowness, ratio);
  }
  // The sizes of the region that a corner affects: t ~ sigma x^2 / kappa, with sigma ~ x.
  const double crossing = slowness > 0 ? slowness * L * L : end - start,
               duration = std::min(end - start, crossing), width = L * std::cbrt(duration / crossing);
  for (const double corner : corners)
    add_layers(x, corner, 1e-4 * width, 0.5);
  for (const double wall : {left, right})
    add_layers(x, wall, 0.02 * L * std::sqrt(duration / crossing), 0.5);
  for (const double time : {start, end})
    add_layers(t, time, (corners.empty() ? 1e-5 : 1e-10) * duration, 0.3);
  box.uniform = false;
}

} // namespace galerkit::forward_backward
