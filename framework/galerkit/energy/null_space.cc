#include <galerkit/energy/null_space.h>

#include <galerkit/assembly/expression_form.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

Vector saw_tooth(const Space &space) {
  Vector w(space.size());
  for (size_t cell = 0; cell < space.cell_count(); ++cell) {
    const double left = space.cell_maps[cell].corners[0][0], right = space.cell_maps[cell].corners[1][0];
    for (const Index node : space.nodes_of(cell))
      if (const double x = space.nodes.x[node]; x >= left && x < right)
        w[node] = (cell * space.degree % 2 == 0 ? 1 : -1) *
                  std::legendre(static_cast<unsigned>(space.degree), 2 * (x - left) / (right - left) - 1);
  }
  return w;
}

} // namespace

void remove_null_space(WeakSystem &system, size_t field) {
  const Space &space = system.layout.space(field);
  system.dirichlet.add(field, {0}, Formula(0));
  if (space.size() % 2 == 1)
    return; // The saw-tooth would not close round the period.
  const Vector w = saw_tooth(space);
  Vector border(w.size());
  ExpressionForm(system.quadrature, {system.layout.spaces[field], 1}, {"w"},
                 FieldSymbol("w").x * test_function("w").x)
      .add_residual({0, w, {}, {}, {}}, border);
  border[0] = 0;
  const auto farthest = std::ranges::max_element(w, {}, [&](double value) { return std::abs(value - w[0]); });
  const Stretch weights{system.layout.offset(field), border};
  system.held.push_back({{weights, weights}, {field, static_cast<Index>(farthest - w.begin())}});
}

} // namespace galerkit
