// With D V = M V diag(mu), the coefficients y = V^-1 u of each mode solve
//
//   (stiffness + mu capacity) y = (M V)^-1 r.
#include <galerkit/fast/space_time/tensor_system.h>

#include <galerkit/dense/eigenbasis.h>

#include <algorithm>

namespace galerkit {
namespace {

using Complex = std::complex<double>;

struct TimeBasis : Eigenbasis {
  // A value that is fixed at the time `entry` is the limit of a huge number added to D there. That leaves the
  // modes of the other times, and adds the mode M^-1 e with a huge mu.
  TimeBasis(const TensorSystem::TimeMatrices &matrices, size_t entry) {
    const size_t n = matrices.M.size(), first = entry == 0 ? 1 : 0, width = matrices.M.band_end(0) - 1;
    BandMatrix M(n - 1, width), whole_M = matrices.M;
    DenseMatrix rates(n - 1);
    for (size_t row = 0; row + 1 < n; ++row)
      for (size_t column = M.band_begin(row); column < M.band_end(row); ++column) {
        M(row, column) = matrices.M(row + first, column + first);
        rates(row, column) = matrices.D(row + first, column + first);
      }
    M.factor();
    for (size_t column = 0; column + 1 < n; ++column)
      M.solve(rates.column(column));
    constexpr double beyond_all_digits = 1e20; // Beside it, the other rates are lost in round-off.
    const double huge = beyond_all_digits * max_norm(rates.entries);
    const Eigenbasis inner(std::move(rates));

    vectors = DenseMatrix(n);
    for (size_t k = 0; k + 1 < n; ++k)
      std::ranges::copy(inner.vectors.column(k), &vectors(first, k));
    vectors(entry, n - 1) = matrices.M(entry, entry);
    whole_M.factor();
    whole_M.solve(vectors.column(n - 1));
    modes = inner.modes;
    modes.push_back({n - 1, 1, huge});

    inverse = vectors.inverse();
    for_right_sides = inverse;
    whole_M.solve_by_rows(for_right_sides.entries); // M is symmetric.
  }

  // The same for the other direction, on a mesh that is its own mirror image.
  void mirror() {
    const size_t n = vectors.size();
    for (size_t k = 0; k < n; ++k)
      std::ranges::reverse(vectors.column(k));
    for (DenseMatrix *matrix : {&inverse, &for_right_sides})
      for (size_t k = 0; k < n / 2; ++k)
        std::ranges::swap_ranges(matrix->column(k), matrix->column(n - 1 - k));
    for (auto &mode : modes)
      mode.value = -mode.value;
  }

  DenseMatrix inverse, for_right_sides; // V^-1 and (M V)^-1.
};

class StripInTimeModes final : public Strip {
public:
  StripInTimeModes(const TensorSystem &of_system, TensorSystem::Range lines,
                   std::shared_ptr<const TimeBasis> in_time)
      : system(of_system), range(lines), basis(std::move(in_time)) {
    struct PlacedEntry {
      size_t row, column;
      TensorSystem::Entry entry;
    };
    std::vector<PlacedEntry> entries;
    size_t width = 0;
    for (size_t row = range.first; row < range.last; ++row)
      for (const auto &[column, entry] : system.lines[row].row)
        if (range.contains(column)) {
          entries.push_back({row - range.first, column - range.first, entry});
          width = std::max(width, std::max(row, column) - std::min(row, column));
        }
    for (const auto &mode : basis->modes) {
      ComplexBandMatrix &matrix = factors.emplace_back(range.size(), width);
      for (const auto &[row, column, entry] : entries)
        matrix(row, column) = entry.stiffness + mode.value * entry.capacity;
      matrix.factor();
    }
  }

  void solve(View columns) const override {
    DenseMatrix y = product(DenseView(columns, system.times()).transposed(),
                            DenseView(basis->for_right_sides).transposed());
    std::vector<Complex> z(range.size());
    for (size_t m = 0; m < factors.size(); ++m) {
      const auto &[first, count, value] = basis->modes[m];
      for (size_t i = 0; i < z.size(); ++i)
        z[i] = {y(i, first), count == 2 ? y(i, first + 1) : 0};
      factors[m].solve(z);
      for (size_t i = 0; i < z.size(); ++i) {
        y(i, first + count - 1) = z[i].imag();
        y(i, first) = z[i].real();
      }
    }
    add_product(columns, 0, 1, basis->vectors, DenseView(y).transposed());
  }

  std::vector<DenseMatrix> responses(size_t line, const std::vector<Vector> &weights) const override {
    std::vector<std::pair<size_t, TensorSystem::Entry>> coupling;
    for (size_t i = 0; i < range.size(); ++i)
      if (const auto &row = system.lines[range.first + i].row; row.contains(line))
        coupling.emplace_back(i, row.at(line));
    std::vector<DenseMatrix> results(weights.size(), DenseMatrix(system.times()));
    for (size_t m = 0; m < factors.size(); ++m) {
      const auto &mode = basis->modes[m];
      std::vector<Complex> z(range.size());
      for (const auto &[i, entry] : coupling)
        z[i] = entry.stiffness + mode.value * entry.capacity;
      factors[m].solve(z);
      for (size_t k = 0; k < weights.size(); ++k) {
        Complex sum = 0;
        for (size_t i = 0; i < z.size(); ++i)
          sum += weights[k][i] * z[i];
        add_mode(mode, sum, results[k]);
      }
    }
    for (auto &result : results)
      result = product(result, basis->inverse);
    return results;
  }

private:
  // The mode's columns of V diag(factor).
  void add_mode(const Eigenbasis::Mode &mode, Complex factor, DenseMatrix &result) const {
    for (size_t k = 0; k < mode.count; ++k) {
      add_scaled(result.column(mode.first + k), factor.real(), basis->vectors.column(mode.first + k));
      if (mode.count == 2)
        add_scaled(result.column(mode.first + k), k == 0 ? factor.imag() : -factor.imag(),
                   basis->vectors.column(mode.first + 1 - k));
    }
  }

  const TensorSystem &system;
  TensorSystem::Range range;
  std::shared_ptr<const TimeBasis> basis;
  std::vector<ComplexBandMatrix> factors;
};

} // namespace

Strips diagonalized_in_time(const TensorSystem &system, const std::vector<TensorSystem::Range> &ranges) {
  std::map<int, std::shared_ptr<TimeBasis>> bases;
  Strips strips;
  for (const auto &range : ranges) {
    const int direction = system.lines[range.first].direction;
    if (direction == 0)
      throw ComputationError("a strip has no direction in time");
    if (!bases.contains(direction) && bases.contains(-direction) && system.is_symmetric_in_time)
      (bases[direction] = std::make_shared<TimeBasis>(*bases[-direction]))->mirror();
    if (!bases.contains(direction))
      bases[direction] = std::make_shared<TimeBasis>(system.matrices_of(range.first),
                                                     direction > 0 ? 0 : system.times() - 1);
    strips.push_back(std::make_unique<StripInTimeModes>(system, range, bases[direction]));
  }
  return strips;
}

} // namespace galerkit
