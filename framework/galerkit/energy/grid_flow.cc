// In a mode with mass symbol m and stiffness symbol m k, let c be the change in u over the step and g
// the load of the potential's divided difference. Schemes 1 and 2 then read
//
//   c + dt mobility k^s (g/m + kappa k (old + c/2)) = 0.
//
// The iteration divides this by its derivative for a potential of constant curvature.
#include <galerkit/energy/grid_flow.h>

#include <galerkit/base/threads.h>
#include <galerkit/formula/calculus.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// An iteration costs about a fiftieth of one on the general path, so more of them are allowed.
constexpr size_t iterations_per_newton_iteration = 5;

GALERKIT_VECTORIZED void fixed_point_update(View load, const double *change, const double *from_change,
                                            const double *from_load, const double *from_old) {
#pragma omp simd
  for (size_t i = 0; i < load.size(); ++i)
    load[i] = from_change[i] * change[i] + from_load[i] * load[i] + from_old[i];
}

} // namespace

bool GridFlow::applies(const EnergyModel &model, const SeparableEnergy &energy, const Space &space) {
  return model.flow == Flow::dissipative && model.order <= 1 && energy.kappa > 0 && space.degree == 1 &&
         space.mesh->uniform_cells[1] > 0;
}

GridFlow::GridFlow(const EnergyModel &model, const SeparableEnergy &energy, const Quadrature &quadrature)
    : order(model.order), kappa(energy.kappa), mobility(model.mobility->value), grid(*quadrature.space),
      potential(grid, quadrature.rule, energy),
      curvature({derivative(energy.potential, "u", 2)}, {"u", "x", "y"}), anderson(grid.size(), grid.parts) {
  for (auto *values :
       {&u, &old, &work, &change, &load, &from_change, &from_load, &from_old, &grid_points.x, &grid_points.y})
    values->resize(grid.size());
  gather(quadrature.space->nodes.x, grid_points.x);
  gather(quadrature.space->nodes.y, grid_points.y);
  Vector mass_y, laplacian_y;
  for (size_t j = 0; j < grid.y.nodes(); ++j)
    laplacian_y.push_back(grid.y.stiffness(j) / mass_y.emplace_back(grid.y.mass(j)));
  for (size_t i = 0; i < grid.x.nodes(); ++i) {
    const double mass_x = grid.x.mass(i), laplacian_x = grid.x.stiffness(i) / mass_x;
    for (size_t j = 0; j < grid.y.nodes(); ++j) {
      mass.push_back(mass_x * mass_y[j]);
      laplacian.push_back(laplacian_x + laplacian_y[j]);
    }
  }
}

void GridFlow::gather(ConstView values, Vector &on_grid) const {
  for (size_t node = 0; node < grid.place.size(); ++node)
    on_grid[grid.place[node]] = values[node];
}

void GridFlow::on_lines(size_t count, const std::function<void(size_t, size_t, size_t)> &visit) const {
  for_each_part(grid.parts, [&](size_t part) {
    const auto [first, last] = grid.lines_of(part, count);
    visit(part, first, last);
  });
}

// The middle of the range, but not so negative that the divisor of some mode comes near 0.
double GridFlow::typical_curvature(double rate) {
  curvature.run(grid.size(),
                std::array<const double *, 3>{old.data(), grid_points.x.data(), grid_points.y.data()},
                std::array{work.data()});
  const auto [least, most] = min_and_max(work);
  const double floor = order == 0 ? -1 / rate : -2 * std::sqrt(kappa / rate),
               middle = std::max((least + most) / 2, floor);
  // The mode in which the curvature counts most.
  const double k = order == 0 ? 0 : std::min(std::sqrt(2 / (rate * kappa)), max_norm(laplacian));
  const auto divisor = [&](double c) { return 1 + (order == 0 ? rate : rate * k) * (c + kappa * k) / 2; };
  understatement = divisor(middle) / divisor(std::max(least, floor));
  return middle;
}

void GridFlow::prepare(const Levels &levels) {
  gather(levels.now, u);
  gather(levels.old, old);
  const double rate = levels.step * mobility, c = typical_curvature(rate),
               unit = 1 / to_real(grid.x.period() * grid.y.period());
  const size_t width = grid.x.nodes(), height = grid.y.nodes();
  on_lines(height, [&](size_t, size_t first, size_t last) {
    for (size_t i = first * width; i < last * width; ++i)
      work[i] = unit * (u[i] - old[i]);
    grid.x(rows(work), rows(work), first, last);
    grid.x(rows(old), rows(load), first, last);
  });
  on_lines(width, [&](size_t, size_t first, size_t last) {
    grid.y(columns(work), modes(change), first, last);
    grid.y(columns(load), modes(from_old), first, last);
#pragma omp simd
    for (size_t i = first * height; i < last * height; ++i) {
      const double k = laplacian[i], a = order == 0 ? rate : rate * k,
                   factor = -1 / (1 + a * (c + kappa * k) / 2);
      from_change[i] = factor * (1 + a * kappa * k / 2);
      from_load[i] = factor * a * unit / mass[i];
      from_old[i] *= factor * a * unit * kappa * k;
    }
  });
  anderson.restart();
}

// Gives the maximum norm of the update.
double GridFlow::iterate() {
  const size_t width = grid.x.nodes(), height = grid.y.nodes();
  Vector sizes(grid.parts);
  on_lines(height, [&](size_t part, size_t first, size_t last) {
    potential.load(part, u, old, work);
    grid.x(rows(work), rows(work), first, last);
  });
  on_lines(width, [&](size_t part, size_t first, size_t last) {
    grid.y(columns(work), modes(load), first, last);
    const size_t i = first * height;
    const View update(&load[i], (last - first) * height);
    fixed_point_update(update, &change[i], &from_change[i], &from_load[i], &from_old[i]);
    anderson.observe(part, i, update);
    sizes[part] = dot(update, update);
  });
  defect = std::sqrt(sum_of(sizes));
  anderson.mix();
  on_lines(width, [&](size_t, size_t first, size_t last) {
    const View step(&load[first * height], (last - first) * height);
    anderson.step(first * height, step);
    add_scaled(View(change).subspan(first * height), 1, step);
    grid.y(modes(load), columns(work), first, last);
  });
  on_lines(height, [&](size_t part, size_t first, size_t last) {
    grid.x(rows(work), rows(work), first, last);
    const ConstView step(&work[first * width], (last - first) * width);
    add_scaled(View(u).subspan(first * width), 1, step);
    sizes[part] = max_norm(step);
  });
  return max_norm(sizes);
}

bool GridFlow::solve(const Levels &levels, View now, const SolverSettings &settings, size_t &iterations) {
  prepare(levels);
  // Where the curvature varies this much, a small update says nothing about the error.
  if (!(understatement < 100))
    return false;
  const double scale = std::max(max_norm(u), smallest_scale),
               tolerance = settings.tolerance > 0 ? settings.tolerance : 2 * machine_epsilon * scale;
  double least = infinity;
  for (size_t count = 0, stalled = 0;
       count < iterations_per_newton_iteration * settings.max_iterations && stalled < 20; ++count) {
    const double size = iterate();
    ++iterations;
    stalled = size < least ? 0 : stalled + 1;
    least = std::min(least, size);
    const bool is_small =
        size <= tolerance || (settings.tolerance == 0 && stalled >= 2 && size <= 1e-14 * scale);
    if (is_small && understatement * defect <= std::max(3 * tolerance, 1e-14 * scale)) {
      for (size_t node = 0; node < grid.place.size(); ++node)
        now[node] = u[grid.place[node]];
      return true;
    }
    if (std::isinf(size))
      break;
  }
  return false;
}

Vector GridFlow::integrals(ConstView values) {
  gather(values, u);
  Vector energies(grid.parts), by_row(grid.y.nodes());
  const size_t width = grid.x.nodes();
  on_lines(by_row.size(), [&](size_t part, size_t first, size_t last) {
    energies[part] = potential.integral(part, u) + kappa / 2 * gradient_squared(grid, part, u);
    for (size_t row = first; row < last; ++row) {
      const ConstView line(&u[row * width], width);
      by_row[row] = (sum_of(line) - (grid.x.periodic ? 0 : (line.front() + line.back()) / 2)) /
                    grid.y.mirror_weight(row);
    }
  });
  return {sum_of(energies), sum_of(by_row) * grid.x.h * grid.y.h};
}

} // namespace galerkit
