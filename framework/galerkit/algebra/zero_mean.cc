// With one diagonal entry raised, B = A + s e e^T is regular, and A x + c lambda = r becomes
//
//   x = B^-1 (r - c lambda + e mu),   c^T x = 0,   s e^T x = mu.
//
// That leaves a small dense system for lambda and mu.
#include <galerkit/algebra/zero_mean.h>

#include <galerkit/algebra/dense_matrix.h>
#include <galerkit/base/parallel.h>

#include <algorithm>

namespace galerkit {
namespace {

// The sign of the sum of B_ij G_ji, for the blocks B = (f, g) and G = (g, f).
double sign_of_coupling(const BlockMatrix &matrix, size_t f, size_t g) {
  double sum = 0;
  if (const Vector &G = matrix.block(g, f); !G.empty())
    matrix.for_each_in(f, g, [&, &entries = matrix.pattern(g, f)](size_t row, size_t column, double value) {
      sum += value * G[entries.position(static_cast<Index>(column - matrix.layout.offset(g)),
                                        static_cast<Index>(row - matrix.layout.offset(f)))];
    });
  return parallel::sum(sum) > 0 ? 1 : -1;
}

// An entry like those of the field's Schur complement: its own block, or for a pressure -B A^-1 G. With their
// sign, a definite one stays definite, as multigrid needs.
double typical_diagonal(const BlockMatrix &matrix, size_t field) {
  const auto size = [&](size_t f, size_t g) { return parallel::max(max_norm(matrix.block(f, g))); };
  const auto sign = [&](size_t f) { return parallel::sum(sum_of(matrix.diagonal(f))) < 0 ? -1 : 1; };
  double typical = sign(field) * size(field, field);
  for (size_t other = 0; other < matrix.fields(); ++other)
    if (const double own = size(other, other); other != field && own > 0)
      if (const double through = size(field, other) * size(other, field) / own; through > std::abs(typical))
        typical = -sign_of_coupling(matrix, field, other) * sign(other) * through;
  return typical != 0 ? typical : 1;
}

class ZeroMeanSolver final : public LinearSolver {
public:
  ZeroMeanSolver(std::unique_ptr<LinearSolver> solver, std::vector<MeanConstraint> given,
                 size_t fields_per_tile)
      : inner(std::move(solver)), constraints(std::move(given)), per_tile(fields_per_tile) {}

  void factor(BlockMatrix matrix) override {
    borders.clear();
    const FieldLayout layout = matrix.layout;
    for (size_t first = 0; first < layout.fields(); first += per_tile)
      for (const auto &constraint : constraints) {
        const size_t field = first + constraint.field;
        const bool has_nodes = layout.space(field).owned > 0,
                   pins = parallel::sum_below(has_nodes ? 1 : 0) == 0 && has_nodes;
        const double s = typical_diagonal(matrix, field);
        const Index node = constraint.free_node;
        Vector e(pins ? node + 1 : 0);
        if (pins) {
          e[node] = 1;
          matrix.filled_block(field, field)[matrix.pattern(field, field).diagonal(node)] += s;
        }
        borders.push_back({layout.offset(field), constraint.integrals, 1, 0, {}});
        borders.push_back({layout.offset(field), e, s, 1, {}});
      }
    inner->factor(std::move(matrix));
    small = DenseMatrix(borders.size());
    for (size_t j = 0; j < borders.size(); ++j) {
      Vector &response = borders[j].response = Vector(layout.size());
      add_scaled(View(response).subspan(borders[j].offset), 1, borders[j].column);
      inner->solve(response);
      std::ranges::copy(measured(response), small.column(j).begin());
      small(j, j) -= borders[j].diagonal;
    }
  }

  void solve(View values) override {
    inner->solve(values);
    Vector multipliers = measured(values);
    small.solve(multipliers);
    for (size_t j = 0; j < borders.size(); ++j)
      add_scaled(values, -multipliers[j], borders[j].response);
  }

  void aim_at(double reduction, double /*enough*/) override { inner->aim_at(std::min(reduction, 1e-3), 0); }
  bool is_direct() const override { return inner->is_direct(); }

private:
  // The condition factor * column^T x = -diagonal * multiplier.
  struct Border {
    size_t offset;
    Vector column;
    double factor, diagonal;
    Vector response;
  };

  Vector measured(ConstView x) const {
    Vector products;
    for (const auto &border : borders)
      products.push_back(border.factor * dot(border.column, x.subspan(border.offset)));
    parallel::sum(products);
    return products;
  }

  std::unique_ptr<LinearSolver> inner;
  std::vector<MeanConstraint> constraints;
  size_t per_tile;
  std::vector<Border> borders;
  DenseMatrix small{0};
};

} // namespace

std::unique_ptr<LinearSolver> with_zero_means(std::unique_ptr<LinearSolver> inner,
                                              std::vector<MeanConstraint> constraints,
                                              size_t fields_per_tile) {
  if (constraints.empty())
    return inner;
  return std::make_unique<ZeroMeanSolver>(std::move(inner), std::move(constraints), fields_per_tile);
}

} // namespace galerkit
