#include <galerkit/fourier/fourier_field.h>

#include <galerkit/base/parallel.h>
#include <galerkit/spectral/gauss_rules.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

Canvas canvas_of(const PeriodicGrid &grid, size_t columns) {
  const Region &box = grid.region;
  const bool is_plane = box.dimension == 2;
  const size_t rows = !is_plane ? 1 : grid.rows.count > 0 ? grid.rows.count + 1 : 0;
  Canvas canvas{.points = {}, .corners = is_plane ? 4U : 2U, .pieces = {}, .degree = 0};
  const auto width = static_cast<std::int32_t>(columns + 1);
  for (size_t row = 0; row < rows; ++row)
    for (size_t column = 0; column <= columns; ++column) {
      const auto at = static_cast<std::int32_t>(canvas.points.size());
      canvas.points.add(
          {std::lerp(box.lower[0], box.upper[0], to_real(column) / to_real(columns)),
           std::lerp(box.lower[1], box.upper[1], to_real(grid.rows.first + row) / to_real(grid.counts[1]))});
      if (column < columns && !is_plane)
        canvas.pieces.insert(canvas.pieces.end(), {at, at + 1});
      else if (column < columns && row + 1 < rows)
        canvas.pieces.insert(canvas.pieces.end(), {at, at + 1, at + 1 + width, at + width});
    }
  return canvas;
}

class FourierField final : public Field {
public:
  FourierField(const std::string &field_name, const Expressions &formulas, Formulas exact_parts,
               FourierSolution &given)
      : Field(field_name, formulas.size(), std::move(exact_parts)), solution(given), grid(given.system.grid) {
    for (const Expression formula : formulas)
      parts.push_back(&solution.system.work_for(formula));
  }

  const Region &region() const override { return grid.region; }
  const Points &nodes() const override { return grid.points; }
  const Canvas &canvas() const override { return solution.canvas; }
  Vector at_nodes(size_t component) const override { return on_grid(component, {}); }
  Vector on_canvas(size_t component) const override {
    return region().dimension == 1 ? on_line(component) : on_rows(at_nodes(component));
  }

  Sampler sampler(const Points &points) const override {
    return [this, points](size_t component) {
      std::vector<Sample> samples(points.size(), {not_a_number, not_a_number, not_a_number});
      PointwiseWork &work = *parts[component];
      for (size_t k = 0; k < points.size(); ++k)
        if (holds(points[k]))
          samples[k] = work.sample(solution.for_results(work), solution.time, points[k]);
      return samples;
    };
  }

  // On a grid twice as fine, since at its own points an interpolant has no error.
  double error_l2(double time) const override {
    const size_t shifts = 2 * region().dimension;
    double sum = 0;
    for (size_t k = 0; k < shifts * components; ++k) {
      const size_t component = k / shifts;
      const Point offset{k % 2 == 1 ? region().finest_cell[0] / 2 : 0,
                         k % shifts > 1 ? region().finest_cell[1] / 2 : 0};
      Points places;
      for (size_t i = 0; i < grid.points.size(); ++i)
        places.add({grid.points.x[i] + offset[0], grid.points.y[i] + offset[1]});
      Vector errors = on_grid(component, offset);
      add_scaled(errors, -1, tabulate(exact[component], region(), places, time));
      sum += dot(errors, errors);
    }
    return std::sqrt(parallel::sum(sum) * solution.system.equations.measure /
                     to_real(shifts * grid.counts[0] * grid.counts[1]));
  }

private:
  Vector on_grid(size_t component, const Point &offset) const {
    return parts[component]->on_grid(solution.for_results(*parts[component]), solution.time, offset);
  }

  bool holds(const Point &place) const {
    constexpr double round_off = 1e-12;
    for (size_t axis = 0; axis < region().dimension; ++axis)
      if (std::max(region().lower[axis] - place[axis], place[axis] - region().upper[axis]) >
          round_off * region().length(axis))
        return false;
    return true;
  }

  Vector on_line(size_t component) const {
    const size_t pieces = solution.pieces_per_cell;
    Vector all(canvas().points.size());
    for (size_t piece = 0; piece < pieces; ++piece)
      for (size_t i = 0; const double value :
                         on_grid(component, {region().finest_cell[0] * to_real(piece) / to_real(pieces), 0}))
        all[pieces * i++ + piece] = value;
    all.back() = all.front();
    return all;
  }

  // The last row is the first one of the next rank that has any.
  Vector on_rows(const Vector &values) const {
    const size_t nx = grid.counts[0], busy = (grid.rows.total + grid.rows.block - 1) / grid.rows.block;
    Vector all;
    for (size_t row = 0; row < grid.rows.count; ++row)
      for (size_t column = 0; column <= nx; ++column)
        all.push_back(values[grid.place(column == nx ? 0 : column, row)]);
    std::vector<Vector> sent(parallel::size());
    if (!all.empty())
      sent[(parallel::rank() + busy - 1) % busy].assign(all.data(), all.data() + nx + 1);
    for (const Vector &received : parallel::all_to_all(sent))
      all.insert(all.end(), received.begin(), received.end());
    return all;
  }

  FourierSolution &solution;
  const PeriodicGrid &grid;
  std::vector<PointwiseWork *> parts;
};

} // namespace

FourierSolution::FourierSolution(const Equation &equation, PeriodicGrid grid)
    : system(equation, std::move(grid)), sources(system.initial_states()) {
  constexpr size_t smooth_curve = 512, least_pieces = 2;
  const size_t cells = system.grid.counts[0];
  if (system.grid.region.dimension == 1)
    pieces_per_cell = std::max(smooth_curve / cells, least_pieces);
  canvas = canvas_of(system.grid, cells * pieces_per_cell);
}

const Spectra &FourierSolution::for_step() {
  if (known == Known::states)
    system.find_products(sources, time);
  known = std::max(known, Known::for_step);
  return sources;
}

const Spectra &FourierSolution::for_results(const PointwiseWork &work) {
  if (known != Known::all && std::ranges::any_of(work.inputs, [this](const PackedSum &input) {
        return input.needs_source_from(system.size());
      })) {
    for_step();
    system.find_products(sources, time, true);
    known = Known::all;
  }
  return sources;
}

double FourierSolution::integral(PointwiseWork &density, bool by_gauss_points) {
  const PeriodicGrid &grid = system.grid;
  const GaussRule left_end{{-1}, {2}},
      along_x = by_gauss_points ? gauss_jacobi(grid.region.dimension == 1 ? 6 : 4) : left_end,
      along_y = grid.region.dimension == 2 ? along_x : left_end;
  double sum = 0;
  for (size_t i = 0; i < along_x.nodes.size(); ++i)
    for (size_t j = 0; j < along_y.nodes.size(); ++j)
      sum += along_x.weights[i] * along_y.weights[j] / 4 *
             sum_of(density.on_grid(for_results(density), time,
                                    {grid.region.finest_cell[0] * (1 + along_x.nodes[i]) / 2,
                                     grid.region.finest_cell[1] * (1 + along_y.nodes[j]) / 2}));
  return parallel::sum(sum) * system.equations.measure / to_real(grid.counts[0] * grid.counts[1]);
}

std::shared_ptr<Field> fourier_field(const std::string &name, const Expressions &parts, Formulas exact,
                                     FourierSolution &solution) {
  return std::make_shared<FourierField>(name, parts, std::move(exact), solution);
}

} // namespace galerkit
