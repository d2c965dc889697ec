#include <galerkit/time/split_stages.h>

#include <galerkit/algebra/lapack.h>

#include <algorithm>

namespace galerkit {

SplitStages::SplitStages(const std::vector<Vector> &rates, const SolverFactory &make_solver)
    : vectors(rates.size()), inverse(rates.size()) {
  const size_t q = rates.size();
  DenseMatrix W(q), identity(q);
  for (size_t k = 0; k < q * q; ++k) {
    W(k / q, k % q) = rates[k / q][k % q];
    identity(k / q, k % q) = k / q == k % q ? 1 : 0;
  }
  // A complex pair comes as its real and its imaginary part: W [x, y] = [x, y] [a, b; -b, a].
  Vector real(q), imaginary(q), room(16 * q);
  const int n = static_cast<int>(q), room_size = 16 * n;
  int info = 0;
  dgeev_("N", "V", &n, &W(0, 0), &n, real.data(), imaginary.data(), nullptr, &n, &vectors(0, 0), &n,
         room.data(), &room_size, &info, 1, 1);
  inverse = identity.divided_by(vectors);
  for (size_t k = 0; k < q; k += modes.back().count)
    modes.push_back({k, imaginary[k] == 0 ? 1U : 2U, real[k], imaginary[k], make_solver()});
}

void SplitStages::factor(const BlockMatrix &K, const BlockMatrix &M_over_dt, const Dirichlet &dirichlet) {
  const auto all_rows = [&](double factor) { return Vector(K.fields(), factor); };
  for (auto &mode : modes) {
    BlockMatrix matrix = K.tiled(mode.count);
    for (size_t i = 0; i < mode.count; ++i) {
      matrix.add(i, i, all_rows(1), K);
      matrix.add(i, i, all_rows(mode.real), M_over_dt);
      if (mode.count == 2)
        matrix.add(i, 1 - i, all_rows(i == 0 ? mode.imaginary : -mode.imaginary), M_over_dt);
    }
    matrix.fix(dirichlet);
    mode.solver->factor(std::move(matrix));
  }
}

void SplitStages::mix(DenseMatrix &by, ConstView from, View to) const {
  const size_t q = vectors.size(), n = from.size() / q;
  std::ranges::fill(to, 0);
  for (size_t i = 0; i < q; ++i)
    for (size_t j = 0; j < q; ++j)
      add_scaled(to.subspan(i * n, n), by(i, j), from.subspan(j * n, n));
}

void SplitStages::solve(View values) {
  const size_t n = values.size() / vectors.size();
  work.resize(values.size());
  mix(inverse, values, work);
  for (auto &mode : modes)
    mode.solver->solve(View(work).subspan(mode.first * n, mode.count * n));
  mix(vectors, work, values);
}

} // namespace galerkit
