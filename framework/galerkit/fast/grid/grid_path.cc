// Take a mode with the mass symbol m and the stiffness symbol m k. Let c be the change in u over the step,
// and g the load. With the second field eliminated, the step reads
//
//   weight g/m + of_change c + of_old old = 0.
//
// The iteration divides this by its derivative for a load of constant slope.
#include <galerkit/fast/grid/grid_path.h>

#include <galerkit/base/parallel.h>
#include <galerkit/base/threads.h>
#include <galerkit/fast/grid/grid_quadrature.h>
#include <galerkit/formula/calculus.h>
#include <galerkit/newton/anderson.h>

#include <algorithm>
#include <cmath>
#include <utility>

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

struct Symbol {
  double weight, of_change, of_old;
};

Symbol symbol_at(const std::array<SemilinearStep::Row, 2> &rows, bool has_second_field, double k) {
  const auto &[a, b] = rows;
  const double p_in_a = a.mass_p + a.stiffness_p * k,
               p_in_b = has_second_field ? b.mass_p + b.stiffness_p * k : 1;
  return {p_in_b, p_in_b * (a.mass_c + a.stiffness_c * k) - p_in_a * (b.mass_c + b.stiffness_c * k),
          (p_in_b * a.stiffness_old - p_in_a * b.stiffness_old) * k};
}

class GridPath final : public FastPath {
public:
  GridPath(const WeakSystem &of_system, SemilinearStep semilinear, const Point &values);

  std::string name() const override { return "transforms on a uniform grid"; }
  bool solve(const StepValues &at, View now, const SolverSettings &settings, size_t &iterations) override;
  Integrator integrator(const Expressions &densities) override;

private:
  void gather(ConstView values, Vector &on_grid) const;
  void use_step(double dt);
  double typical_slope();
  void prepare(const StepValues &at);
  double iterate();
  double integral(const SeparableDensity &density, GridQuadrature &potential);

  Lines rows(Vector &values) const { return {values.data(), 1, grid.x.nodes()}; }
  Lines columns(Vector &values) const { return {values.data(), grid.x.nodes(), 1}; }
  Lines modes(Vector &values) const { return {values.data(), 1, grid.y.nodes()}; }
  /// Runs visit(part, first line, last line) on all parts of the rows, or of the columns.
  void on_lines(size_t count, const std::function<void(size_t, size_t, size_t)> &visit) const;

  const WeakSystem &system;
  SemilinearStep semilinear_step;
  Point range;
  double last_dt = 0;
  double critical_slope = 0;   // At minus this slope of the load, the derivative vanishes in some mode.
  double error_per_update = 1; // By how much the iteration's update can fall short of the error.
  double defect = 0;           // The root mean square of the last update before acceleration.
  Grid grid;
  GridQuadrature load_quadrature;
  Program slope;
  Anderson anderson;
  Points grid_points;
  Vector u, old, work;                     // On the grid.
  Vector mass, laplacian, change, load;    // By mode, column after column.
  std::vector<Symbol> symbols;             // Likewise.
  Vector from_change, from_load, from_old; // The iteration's factors, likewise.
};

GridPath::GridPath(const WeakSystem &of_system, SemilinearStep semilinear, const Point &values)
    : system(of_system), semilinear_step(semilinear), range(values), grid(system.layout.space(0)),
      load_quadrature(grid, system.quadrature->rule, semilinear.load),
      slope({substitute(derivative(semilinear.load.formula, "u"), {{"u_old", variable("u")}})},
            {"u", "x", "y"}),
      anderson(grid.parts) {
  for (auto *array :
       {&u, &old, &work, &change, &load, &from_change, &from_load, &from_old, &grid_points.x, &grid_points.y})
    array->resize(grid.size());
  gather(system.layout.space(0).nodes.x, grid_points.x);
  gather(system.layout.space(0).nodes.y, grid_points.y);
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

void GridPath::gather(ConstView values, Vector &on_grid) const {
  for (size_t node = 0; node < grid.place.size(); ++node)
    on_grid[grid.place[node]] = values[node];
}

void GridPath::on_lines(size_t count, const std::function<void(size_t, size_t, size_t)> &visit) const {
  for_each_part(grid.parts, [&](size_t part) {
    const auto [first, last] = grid.lines_of(part, count);
    visit(part, first, last);
  });
}

void GridPath::use_step(double dt) {
  if (std::exchange(last_dt, dt) == dt)
    return;
  symbols.clear();
  critical_slope = infinity;
  const auto &coefficients = semilinear_step.rows(dt);
  for (const double k : laplacian)
    if (const Symbol &symbol = symbols.emplace_back(symbol_at(coefficients, system.names.size() == 2, k));
        symbol.weight != 0)
      critical_slope = std::min(critical_slope, symbol.of_change / symbol.weight);
}

// The middle of the range, but not so negative that the divisor of some mode comes near 0.
double GridPath::typical_slope() {
  slope.run(grid.size(),
            std::array<const double *, 3>{old.data(), grid_points.x.data(), grid_points.y.data()},
            std::array{work.data()});
  const auto [least, most] = min_and_max(work);
  constexpr double share_of_critical = 0.6; // Each divisor then keeps at least 0.4 of its size.
  const double floor = -share_of_critical * critical_slope, middle = std::max((least + most) / 2, floor);
  error_per_update =
      critical_slope > 0 ? (critical_slope + middle) / (critical_slope + std::max(least, floor)) : infinity;
  return middle;
}

void GridPath::prepare(const StepValues &at) {
  gather(at.now, u);
  gather(at.old, old);
  use_step(at.step);
  const double typical = typical_slope(), unit = 1 / to_real(grid.x.period() * grid.y.period());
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
      const auto [weight, of_change, of_old] = symbols[i];
      const double factor = -1 / (of_change + weight * typical);
      from_change[i] = factor * of_change;
      from_load[i] = factor * weight * unit / mass[i];
      from_old[i] *= factor * unit * of_old;
    }
  });
  anderson.restart();
}

// Gives the maximum norm of the update.
double GridPath::iterate() {
  const size_t width = grid.x.nodes(), height = grid.y.nodes();
  Vector sizes(grid.parts);
  on_lines(height, [&](size_t part, size_t first, size_t last) {
    load_quadrature.load(part, u, old, work);
    grid.x(rows(work), rows(work), first, last);
  });
  on_lines(width, [&](size_t part, size_t first, size_t last) {
    grid.y(columns(work), modes(load), first, last);
    const size_t i = first * height;
    const View update(&load[i], (last - first) * height);
    fixed_point_update(update, &change[i], &from_change[i], &from_load[i], &from_old[i]);
    anderson.observe(part, update);
    sizes[part] = dot(update, update);
  });
  defect = std::sqrt(sum_of(sizes));
  anderson.mix();
  on_lines(width, [&](size_t part, size_t first, size_t last) {
    const View step(&load[first * height], (last - first) * height);
    anderson.step(part, step);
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

bool GridPath::solve(const StepValues &at, View now, const SolverSettings &settings, size_t &iterations) {
  prepare(at);
  // Where the slope varies this much, a small update says nothing about the error.
  constexpr double most_error_per_update = 100;
  if (!(error_per_update < most_error_per_update))
    return false;
  const double scale = std::max(max_norm(u), smallest_scale),
               tolerance = settings.tolerance > 0 ? settings.tolerance : 2 * machine_epsilon * scale;
  // Anderson's updates do not fall steadily. So many in a row without a new least mean that round-off is
  // reached, if they are that small, or else that the iteration has failed.
  constexpr size_t stalls_in_round_off = 2, most_stalls = 20;
  constexpr double round_off = 1e-14; // As a share of the solution.
  constexpr double leeway = 3;        // The bound on the error is that of the worst mode.
  double least = infinity;
  for (size_t count = 0, stalled = 0;
       count < iterations_per_newton_iteration * settings.max_iterations && stalled < most_stalls; ++count) {
    const double size = iterate();
    ++iterations;
    stalled = size < least ? 0 : stalled + 1;
    least = std::min(least, size);
    const bool is_small = size <= tolerance || (settings.tolerance == 0 && stalled >= stalls_in_round_off &&
                                                size <= round_off * scale);
    if (is_small && error_per_update * defect <= std::max(leeway * tolerance, round_off * scale)) {
      for (size_t node = 0; node < grid.place.size(); ++node)
        now[node] = u[grid.place[node]];
      return true;
    }
    if (std::isinf(size))
      break;
  }
  return false;
}

double GridPath::integral(const SeparableDensity &density, GridQuadrature &potential) {
  // The mass needs no quadrature.
  const bool is_mass = density.potential.formula == variable("u") && density.kappa == 0;
  Vector sums(is_mass ? grid.y.nodes() : grid.parts);
  const size_t width = grid.x.nodes();
  on_lines(grid.y.nodes(), [&](size_t part, size_t first, size_t last) {
    if (!is_mass)
      sums[part] = potential.integral(part, u) + density.kappa / 2 * gradient_squared(grid, part, u);
    for (size_t row = first; is_mass && row < last; ++row) {
      const ConstView line(&u[row * width], width);
      sums[row] = (sum_of(line) - (grid.x.periodic ? 0 : (line.front() + line.back()) / 2)) /
                  grid.y.mirror_weight(row) * grid.x.h * grid.y.h;
    }
  });
  return sum_of(sums);
}

FastPath::Integrator GridPath::integrator(const Expressions &densities) {
  std::vector<std::pair<SeparableDensity, GridQuadrature>> parts;
  for (const auto &density : densities) {
    const auto found = SeparableDensity::of(density, system, range);
    if (!found)
      return nullptr;
    parts.emplace_back(*found, GridQuadrature(grid, system.quadrature->rule, found->potential));
  }
  return [this, parts](ConstView values) mutable {
    gather(values, u);
    Vector integrals;
    for (auto &[density, potential] : parts)
      integrals.push_back(integral(density, potential));
    return integrals;
  };
}

} // namespace

std::unique_ptr<FastPath> grid_path(const WeakSystem &system, ConstView start) {
  const Space &space = system.layout.space(0);
  if (space.degree != 1 || space.mesh->uniform_cells[1] == 0 || parallel::size() > 1)
    return nullptr;
  const Point range = min_and_max(system.layout.field(start, 0));
  auto step = SemilinearStep::of(system, range);
  if (!step)
    return nullptr;
  const auto [first, second] = step->rows(1);
  if (first.transport_p != 0 || second.transport_p != 0 || !(first.stiffness_c > 0))
    return nullptr;
  return std::make_unique<GridPath>(system, *step, range);
}

} // namespace galerkit
