// Restarted GMRES, after Saad and Schultz,
// "GMRES: A generalized minimal residual algorithm for solving nonsymmetric linear systems".
#include <galerkit/sparse/gmres.h>

#include <galerkit/base/parallel.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

constexpr size_t iterations_per_cycle = 60;

// Gives the length that it had.
double normalize(View values) {
  const double length = std::sqrt(parallel::sum(dot(values, values)));
  if (length > 0)
    scale_by(values, 1 / length);
  return length;
}

// A rotation in the plane of two neighbouring entries.
struct Rotation {
  void operator()(double &a, double &b) const { std::tie(a, b) = std::pair(c * a + s * b, c * b - s * a); }
  double c, s;
};

// Arnoldi's relation A V_k = V_(k+1) H, from the residual length * V_1. Rotations Q keep Q H = R triangular,
// and g = Q (length, 0, ..., 0). The best step is then V_k R^-1 g, and the last entry of g is what it leaves.
class Cycle {
public:
  Cycle(std::vector<Vector> &basis, double length) : V(basis), g{length} {}

  size_t steps() const { return R.size(); }
  double residual() const { return std::abs(g.back()); }

  void extend(const LinearMap &matrix) {
    const size_t k = steps();
    V.resize(std::max(V.size(), k + 2));
    Vector &next = V[k + 1] = V[k], &column = R.emplace_back();
    matrix(next);
    for (size_t i = 0; i <= k; ++i)
      add_scaled(next, -column.emplace_back(parallel::sum(dot(next, V[i]))), V[i]);
    column.push_back(normalize(next));
    for (size_t i = 0; i < k; ++i)
      Q[i](column[i], column[i + 1]);
    const double length = std::hypot(column[k], column[k + 1]);
    Q.push_back({column[k] / length, column[k + 1] / length});
    column[k] = length;
    g.push_back(0);
    Q[k](g[k], g[k + 1]);
  }

  void add_step(View solution, double unit) const {
    Vector y = g;
    for (size_t k = steps(); k-- > 0;) {
      y[k] /= R[k][k];
      add_scaled(y, -y[k], ConstView(R[k]).first(k));
      add_scaled(solution, unit * y[k], V[k]);
    }
  }

  // Makes the residual V_(k+1) Q^T (0, ..., 0, g_last) the first vector, and gives its length.
  double restart() {
    Vector weights(g.size());
    weights.back() = g.back();
    for (size_t k = steps(); k-- > 0;)
      Rotation{Q[k].c, -Q[k].s}(weights[k], weights[k + 1]);
    scale_by(V[0], weights[0]);
    for (size_t k = 1; k < weights.size(); ++k)
      add_scaled(V[0], weights[k], V[k]);
    return normalize(V[0]);
  }

private:
  std::vector<Vector> &V;
  std::vector<Vector> R; // By column.
  std::vector<Rotation> Q;
  Vector g;
};

} // namespace

std::optional<size_t> gmres(const LinearMap &matrix, View values, double reduction, size_t most_iterations) {
  std::vector<Vector> basis;
  return gmres(matrix, values, reduction, most_iterations, basis);
}

std::optional<size_t> gmres(const LinearMap &matrix, View values, double reduction, size_t most_iterations,
                            std::vector<Vector> &basis) {
  // A right side that is 0 or not finite is its own answer; the caller deals with the latter.
  const double unit = parallel::max(max_norm(values));
  if (unit == 0 || std::isinf(unit))
    return 0;
  basis.resize(std::max<size_t>(basis.size(), 1));
  basis[0].resize(values.size());
  std::ranges::transform(values, basis[0].begin(), [unit](double value) { return value / unit; });
  Vector of_earlier_cycles;
  double length = normalize(basis[0]);
  const double wanted = reduction * length;
  for (size_t done = 0;;) {
    Cycle cycle(basis, length);
    for (; cycle.residual() > wanted && cycle.steps() < iterations_per_cycle && done < most_iterations;
         ++done)
      cycle.extend(matrix);
    if (cycle.residual() <= wanted) {
      std::ranges::fill(values, 0);
      add_scaled(values, 1, of_earlier_cycles);
      cycle.add_step(values, unit);
      return done;
    }
    if (done == most_iterations || !std::isfinite(cycle.residual()))
      return {};
    of_earlier_cycles.resize(values.size());
    cycle.add_step(of_earlier_cycles, unit);
    length = cycle.restart();
  }
}

} // namespace galerkit
