// Let s be the direction, C = s capacity, c = 30/duration, and C X = (stiffness + c C) X diag(nu). The
// coefficients of each mode then solve (M + nu G) y = X^T r, with G = s D - c M. The shift by c allows a
// stiffness that is singular or a little indefinite.
#include <galerkit/fast/space_time/tensor_system.h>

#include <galerkit/dense/eigenbasis.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace galerkit {
namespace {

// A value of nu that stands for the modes from `first` on, with a share of each.
struct Pole {
  double nu;
  size_t first;
  Vector shares;
};

// (M + nu G)^-1 is analytic in log(nu), so where the modes crowd, interpolation at a few Chebyshev points
// serves them all.
std::vector<Pole> poles_for(const Vector &nu) {
  constexpr size_t points = 14;
  constexpr double span = 2; // Of log(nu), for about eight digits.
  std::vector<Pole> poles;
  for (size_t first = 0; first < nu.size();) {
    const size_t last = std::ranges::upper_bound(nu, nu[first] * std::exp(span)) - nu.begin();
    if (nu[first] <= 0 || last - first <= points) {
      poles.push_back({nu[first], first, {1}});
      ++first;
      continue;
    }
    Vector nodes(points);
    for (size_t j = 0; j < points; ++j)
      nodes[j] = span / 2 * (1 - std::cos(std::numbers::pi * (to_real(j) + 0.5) / points));
    for (size_t j = 0; j < points; ++j) {
      Pole &pole = poles.emplace_back(Pole{nu[first] * std::exp(nodes[j]), first, Vector(last - first, 1)});
      for (size_t m = first; m < last; ++m)
        for (size_t k = 0; k < points; ++k)
          pole.shares[m - first] *=
              k == j ? 1 : (std::log(nu[m] / nu[first]) - nodes[k]) / (nodes[j] - nodes[k]);
    }
    first = last;
  }
  return poles;
}

constexpr double shift_times_duration = 30; // See c at the head of this file.

class StripInSpaceModes final : public Strip {
public:
  StripInSpaceModes(const TensorSystem &of_system, TensorSystem::Range lines)
      : system(of_system), range(lines), s(system.lines[range.first].direction),
        c(shift_times_duration / system.duration), M(system.matrices_of(range.first).M),
        G(M.size(), M.band_end(0) - 1), basis(modes()) {
    G.add(-c, M);
    G.add(s, system.derivative(range.first, range.first));
    for (const double nu : basis.values)
      factors.push_back(factored(nu));
  }

  void solve(View columns) const override {
    DenseMatrix y = product({columns, system.times()}, basis.vectors);
    for (size_t m = 0; m < factors.size(); ++m)
      factors[m].solve(y.column(m));
    add_product(columns, 0, 1, y, DenseView(basis.vectors).transposed());
  }

  // The line drives mode m by (a M + b G) g, and (M + nu G)^-1 (a M + b G) = a + (b - a nu) (M + nu G)^-1 G.
  std::vector<DenseMatrix> responses(size_t line, const std::vector<Vector> &weights) const override {
    Vector a(range.size()), b(range.size());
    for (size_t i = 0; i < range.size(); ++i)
      if (const auto &row = system.lines[range.first + i].row; row.contains(line)) {
        b[i] = s * row.at(line).capacity;
        a[i] = row.at(line).stiffness + c * b[i];
      }
    a = in_modes(a);
    b = in_modes(b);
    std::vector<Vector> residues;
    std::vector<DenseMatrix> sums;
    for (const auto &of_lines : weights) {
      Vector &residue = residues.emplace_back(in_modes(of_lines));
      DenseMatrix &sum = sums.emplace_back(system.times());
      for (size_t k = 0; k < sum.size(); ++k)
        sum(k, k) = dot(residue, a);
      for (size_t m = 0; m < residue.size(); ++m)
        residue[m] *= b[m] - a[m] * basis.values[m];
    }
    for (const auto &[nu, first, shares] : poles_for(basis.values)) {
      Vector of_sums;
      for (const auto &residue : residues)
        of_sums.push_back(dot(shares, ConstView(residue).subspan(first)));
      add_quotient(factored(nu), of_sums, sums);
    }
    return sums;
  }

private:
  SymmetricEigenbasis modes() const {
    DenseMatrix C(range.size()), B(range.size());
    for (size_t row = range.first; row < range.last; ++row)
      for (const auto &[column, entry] : system.lines[row].row)
        if (range.contains(column))
          for (const auto &[i, j] : {std::pair(row, column), {column, row}}) {
            C(i - range.first, j - range.first) += s * entry.capacity / 2;
            B(i - range.first, j - range.first) += (entry.stiffness + c * s * entry.capacity) / 2;
          }
    return {std::move(C), std::move(B)};
  }

  Vector in_modes(const Vector &of_lines) const {
    return product(DenseView(basis.vectors).transposed(), {of_lines, of_lines.size()}).entries;
  }

  BandMatrix factored(double nu) const {
    BandMatrix matrix = M;
    matrix.add(nu, G);
    matrix.factor();
    return matrix;
  }

  // sums[k] += multiples[k] matrix^-1 G, a few columns at a time so that they stay in the cache.
  void add_quotient(const BandMatrix &matrix, const Vector &multiples, std::vector<DenseMatrix> &sums) const {
    const size_t n = system.times();
    constexpr size_t columns_at_once = 64;
    constexpr double least_share = 1e-100; // Or the entries decay to subnormal numbers, which are slow.
    for (size_t first = 0; first < n; first += columns_at_once) {
      DenseMatrix by_rows(std::min<size_t>(columns_at_once, n - first), n);
      for (size_t j = 0; j < by_rows.size(); ++j)
        for (size_t row = G.band_begin(first + j); row < G.band_end(first + j); ++row)
          by_rows(j, row) = G(row, first + j);
      const double floor = least_share * max_norm(by_rows.entries);
      for (double &entry : by_rows.entries)
        entry += floor;
      matrix.solve_by_rows(by_rows.entries);
      const DenseMatrix columns = by_rows.transposed();
      for (size_t k = 0; k < sums.size(); ++k)
        add_scaled(View(sums[k].entries).subspan(first * n), multiples[k], columns.entries);
    }
  }

  const TensorSystem &system;
  TensorSystem::Range range;
  double s, c;
  BandMatrix M, G;
  SymmetricEigenbasis basis;
  std::vector<BandMatrix> factors;
};

} // namespace

Strips diagonalized_in_space(const TensorSystem &system, const std::vector<TensorSystem::Range> &ranges) {
  Strips strips;
  for (const auto &range : ranges)
    strips.push_back(std::make_unique<StripInSpaceModes>(system, range));
  return strips;
}

} // namespace galerkit
