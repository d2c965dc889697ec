#include <galerkit/time/split_stages.h>

#include <galerkit/dense/eigenbasis.h>

#include <algorithm>

namespace galerkit {

SplitStages::SplitStages(const std::vector<Vector> &rates, const SolverFactory &make_solver) {
  DenseMatrix W(rates.size());
  for (size_t row = 0; row < W.size(); ++row)
    for (size_t column = 0; column < W.size(); ++column)
      W(row, column) = rates[row][column];
  const Eigenbasis basis(W);
  vectors = basis.vectors;
  inverse = vectors.inverse();
  for (const auto &[first, count, value] : basis.modes)
    modes.push_back({first, count, value, make_solver()});
}

void SplitStages::factor(const BlockMatrix &K, const BlockMatrix &M_over_dt, const Dirichlet &dirichlet) {
  const auto all_rows = [&](double factor) { return Vector(K.fields(), factor); };
  for (auto &mode : modes) {
    BlockMatrix real = K, imaginary = K.tiled(1);
    real.add(0, 0, all_rows(mode.value.real()), M_over_dt);
    if (mode.count == 2) {
      imaginary.add(0, 0, all_rows(mode.value.imag()), M_over_dt);
      mode.solver->factor_complex(std::move(real), std::move(imaginary), dirichlet);
    } else {
      real.fix(dirichlet);
      mode.solver->factor(std::move(real));
    }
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
