#include <galerkit/space_time/corners.h>

#include <galerkit/formula/noise.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace galerkit {
namespace {

// A coefficient along the first or the last time.
class Along {
public:
  Along(const std::array<Expression, 2> &coefficient, const Box &box, size_t end)
      : time(end == 0 ? box.vertices[1].front() : box.vertices[1].back()),
        program({placed_in({.dimension = 2, .upper = {1, 1}, .axes = {"x", "t"}}, coefficient[end])},
                {"x", "t"}) {
    constexpr int per_cell = 16;
    constexpr double offset = 0.4142; // No simple fraction, so that no sample falls on a zero.
    const Vector &vertices = box.vertices[0];
    for (size_t cell = 0; cell + 1 < vertices.size(); ++cell)
      for (int k = 0; k < per_cell; ++k)
        samples.push_back(std::lerp(vertices[cell], vertices[cell + 1], (k + offset) / per_cell));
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
    constexpr int halvings = 60; // Down to round-off.
    const auto sign_at = [&](double x) { return (*this)(x) <=> 0; };
    Vector found;
    for (size_t k = 1; k < samples.size(); ++k) {
      double left = samples[k - 1], right = samples[k];
      if (sign_at(left) == sign_at(right))
        continue;
      for (int halving = 0; halving < halvings; ++halving)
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
  constexpr double thinnest = 1e5 * machine_epsilon; // The length of a cell keeps five digits.
  constexpr double slivers_per_finest = 1000;        // A vertex as near as that serves as the point.
  constexpr double slack = 0.9; // A cell that has just been cut to the ratio is not cut again.
  finest = std::max(finest, thinnest * std::abs(point));
  const auto nearest = std::ranges::min(vertices, {}, [&](double x) { return std::abs(x - point); });
  if (std::abs(nearest - point) < finest / slivers_per_finest)
    point = nearest;
  else
    vertices.insert(std::ranges::upper_bound(vertices, point), point);
  for (size_t k = 0; k + 1 < vertices.size();) {
    const double a = vertices[k] - point, b = vertices[k + 1] - point, far = a + b > 0 ? b : a,
                 near = a + b > 0 ? a : b;
    if (b - a > finest && near / far < slack * ratio)
      vertices.insert(vertices.begin() + static_cast<std::ptrdiff_t>(k) + 1,
                      point + far * std::max(ratio, std::sqrt(near / far)));
    else
      ++k;
  }
}

} // namespace

void grade_corners(const std::vector<CornerFactors> &equations, Box &box) {
  auto &[x, t] = box.vertices;
  const double left = x.front(), right = x.back(), start = t.front(), end = t.back(), L = (right - left) / 2;
  constexpr double round_off = 1e-12; // In a sigma that vanishes on a wall.
  Vector corners;
  double slowness = 0; // |sigma| / kappa
  for (const auto &equation : equations)
    for (const size_t which : {0, 1}) {
      Along sigma(equation.sigma, box, which);
      std::ranges::copy(box.periodic[1] ? Vector() : sigma.sign_changes(), std::back_inserter(corners));
      for (const double wall : {left, right})
        if (!box.periodic[1] && std::abs(sigma(wall)) < round_off * sigma.largest())
          corners.push_back(wall);
      if (const double ratio = sigma.largest() / Along(equation.kappa, box, which).largest();
          std::isnormal(ratio))
        slowness = std::max(slowness, ratio);
    }
  // The sizes of the region that a corner affects: t ~ sigma x^2 / kappa, with sigma ~ x.
  const double crossing = slowness > 0 ? slowness * L * L : end - start,
               duration = std::min(end - start, crossing), width = L * std::cbrt(duration / crossing);
  // The finest layers, as shares of those sizes. The solution is singular at a corner, so they go deepest
  // there, and since t ~ x^3 far deeper in time. A smaller ratio gets there with fewer, coarser layers.
  constexpr double at_corner = 1e-4, at_wall = 0.02, in_time = 1e-5, in_time_with_corner = 1e-10;
  constexpr double ratio_in_x = 0.5, ratio_in_t = 0.3;
  for (const double corner : corners)
    add_layers(x, corner, at_corner * width, ratio_in_x);
  for (const double wall : box.periodic[0] ? Vector() : Vector{left, right})
    add_layers(x, wall, at_wall * L * std::sqrt(duration / crossing), ratio_in_x);
  for (const double time : box.periodic[1] ? Vector() : Vector{start, end})
    add_layers(t, time, (corners.empty() ? in_time : in_time_with_corner) * duration, ratio_in_t);
  box.uniform = false;
}

void declare_corner_grading(Parameters &parameters, std::optional<bool> &is_wanted) {
  parameters
      .add("Mesh/Grade corners", is_wanted, boolean_or_automatic(),
           "Whether to add layers of cells toward the walls, both ends of time, and the corners where the "
           "direction turns. Automatic is true for the upwind method, unless Grading or Exact is set.")
      .by_default("automatic");
}

bool grades_corners_by_default(const Parameters &parameters) {
  return !parameters.is_set("Mesh/Grading") && !parameters.is_set("Equation/Exact");
}

} // namespace galerkit
