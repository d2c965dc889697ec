#include <galerkit/sparse/linear_constraints.h>

#include <algorithm>

#include <galerkit/sparse/scalar_solver.h>

namespace galerkit {
namespace {

class ConstrainedSolver final : public LinearSolver {
public:
  ConstrainedSolver(std::unique_ptr<LinearSolver> sparse, std::vector<LinearConstraint> given,
                    size_t fields_per_tile)
      : bordered(std::move(sparse)), constraints(std::move(given)), per_tile(fields_per_tile) {}

  void factor(BlockMatrix matrix) override {
    std::vector<Border> borders;
    std::vector<Pin> pins;
    for (size_t first = 0; first < matrix.fields(); first += per_tile)
      for (auto [border, pin] : constraints) {
        border.column.first += matrix.layout.offset(first);
        border.row.first += matrix.layout.offset(first);
        borders.push_back(std::move(border));
        pins.push_back({first + pin.field, pin.node});
      }
    count = borders.size();
    aim_at(loosest, 0); // Whatever was asked last, so that a resumed run gets the same responses.
    bordered.factor(std::move(matrix), std::move(borders), DenseMatrix(count), pins);
  }

  void solve(View values) override {
    Vector multipliers(count);
    bordered.solve(values, multipliers);
  }

  void aim_at(double reduction, double /*enough*/) override {
    bordered.inner->aim_at(std::min(reduction, loosest), 0);
  }
  bool is_direct() const override { return bordered.inner->is_direct(); }

private:
  // The responses of the borders cancel against each other, which magnifies their errors.
  static constexpr double loosest = 1e-3;

  BorderedSolver bordered;
  std::vector<LinearConstraint> constraints;
  size_t per_tile, count = 0;
};

} // namespace

std::unique_ptr<LinearSolver> with_constraints(std::unique_ptr<LinearSolver> inner,
                                               std::vector<LinearConstraint> constraints,
                                               size_t fields_per_tile) {
  if (constraints.empty() || joins_scalar_borders(*inner, constraints, fields_per_tile))
    return inner;
  return std::make_unique<ConstrainedSolver>(std::move(inner), std::move(constraints), fields_per_tile);
}

} // namespace galerkit
