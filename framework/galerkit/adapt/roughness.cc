#include <galerkit/adapt/roughness.h>

#include <galerkit/assembly/quadrature.h>
#include <galerkit/base/parallel.h>

#include <cmath>
#include <numeric>

namespace galerkit {

Vector gradient_roughness(const std::shared_ptr<const Space> &space, ConstView nodal,
                          const std::vector<Point> &kinks) {
  std::vector<Index> cells(space->cell_count());
  std::iota(cells.begin(), cells.end(), 0);
  Quadrature at_nodes(space, {space->support, Vector(space->per_cell, 1)}, cells, 1, Quadrature::Use::once);
  const auto for_each_gradient = [&](const auto &visit) {
    Jet jet;
    at_nodes.for_each_batch([&](const Batch &batch) {
      at_nodes.evaluate(*space, batch, nodal, Slots().set(dx_slot).set(dy_slot), jet);
      for (size_t i = 0; i < batch.size(); ++i)
        if (const size_t cell = batch.cell_numbers[i % batch.width]; batch.weights[i] > 0)
          visit(cell, space->nodes_of(cell)[i / batch.width], batch.weights[i],
                Point{jet[dx_slot][i], jet[dy_slot][i]});
    });
  };
  const size_t n = space->size();
  Vector sums(3 * n); // The two derivatives, and the number of cells.
  for_each_gradient([&](size_t, Index node, double, const Point &gradient) {
    sums[node] += gradient[0];
    sums[n + node] += gradient[1];
    ++sums[2 * n + node];
  });
  space->collect(sums);
  space->distribute(sums);
  std::vector<bool> may_kink(n);
  for (const Point &kink : kinks)
    for (const Index node : space->nodes_at(kink))
      may_kink[node] = true;
  Vector shares(cells.size());
  // Of the field's size, across the domain. The noise in a constant field must not count as roughness.
  constexpr double least_variation = 1e-8;
  const double round_off = least_variation * parallel::max(max_norm(nodal)) / space->region().length(0);
  double whole = 0;
  for_each_gradient([&](size_t cell, Index node, double weight, const Point &gradient) {
    if (const double count = sums[2 * n + node]; !may_kink[node])
      shares[cell] += weight * (std::pow(gradient[0] - sums[node] / count, 2) +
                                std::pow(gradient[1] - sums[n + node] / count, 2));
    whole += weight * (dot(gradient, gradient) + round_off * round_off);
  });
  whole = parallel::sum(whole);
  for (double &share : shares)
    share = whole > 0 ? share / whole : 0;
  return shares;
}

bool is_resolved(const DiscreteSystem &system, ConstView values) {
  // Linear elements have this much on a wave of seven cells, whose eigenvalue is then wrong by 7%. A higher
  // degree follows a wave more closely between its kinks.
  constexpr double rough_if_linear = 0.19, rough = 0.1;
  constexpr double round_off = 1e-7;
  const FieldLayout &layout = system.layout;
  const auto fields = system.shown();
  const auto size = [&](size_t f) { return parallel::max(max_norm(layout.field(values, f))); };
  const double largest = size(std::ranges::max(fields, {}, size));
  return std::ranges::none_of(fields, [&](size_t f) {
    const Space &space = layout.space(f);
    return space.element == Element::lagrange && size(f) > round_off * largest &&
           parallel::sum(sum_of(
               gradient_roughness(layout.spaces[f], layout.field(values, f), system.loaded_points()))) >
               (space.degree == 1 ? rough_if_linear : rough);
  });
}

} // namespace galerkit
