#include <galerkit/energy/null_space.h>

#include <galerkit/assembly/expression_form.h>

#include <cmath>

namespace galerkit {
namespace {

// Solves with the constraint (p_n,x, w_x) = 0 for the saw-tooth w, and its Lagrange multiplier in (24).
// The multiplier does no work, and the constraint says that p_(n-1) has no part along w.
class ConstrainedSolver final : public LinearSolver {
public:
  ConstrainedSolver(Vector stiffness_times_w, size_t first_unknown)
      : border(std::move(stiffness_times_w)), first(first_unknown) {}

  void factor(BlockMatrix matrix) override {
    response.assign(matrix.fields() * border.size(), 0);
    add_scaled(View(response).subspan(first), 1, border);
    inner->factor(std::move(matrix));
    inner->solve(response);
  }

  void solve(View values) override {
    inner->solve(values);
    add_scaled(values, -dot(border, values.subspan(first)) / dot(border, ConstView(response).subspan(first)),
               response);
  }

private:
  std::unique_ptr<LinearSolver> inner = band_solver();
  Vector border, response;
  size_t first;
};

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

std::unique_ptr<LinearSolver> without_null_space(WeakSystem &system, size_t field) {
  const Space &space = system.layout.space(field);
  system.dirichlet.add(field, {0}, Formula(0));
  if (space.size() % 2 == 1)
    return band_solver(); // The saw-tooth would not close round the period.
  const Vector w = saw_tooth(space);
  Vector border(w.size());
  ExpressionForm(system.quadrature, {system.layout.spaces[field], 1}, {"w"},
                 variable("w_x") * variable("test_w_x"))
      .add_residual({0, w, {}, {}, {}}, border);
  border[0] = 0;
  return std::make_unique<ConstrainedSolver>(std::move(border), field * space.size());
}

} // namespace galerkit
