#include <galerkit/base/solvers_used.h>
#include <galerkit/dense/band_matrix.h>
#include <galerkit/sparse/field_units.h>
#include <galerkit/sparse/linear_solver.h>

#include <galerkit/base/assertions.h>

#include <algorithm>

namespace galerkit {
namespace {

class BandSolver final : public LinearSolver {
public:
  void factor(BlockMatrix matrix) override {
    solvers_used().linear.insert(name);
    complex_band = {};
    band = BandMatrix(matrix.layout.size(), half_width(matrix));
    choose_units(matrix);
    matrix.for_each([&](size_t row, size_t column, double value) {
      band(place[row], place[column]) = value * units[column];
    });
    band.factor();
  }

  // A quarter of the work of the real system of twice the size, and half its memory.
  void factor_complex(BlockMatrix real, BlockMatrix imaginary, const Dirichlet &dirichlet) override {
    std::array parts{std::move(real), std::move(imaginary)};
    for (auto &part : parts)
      part.fix(dirichlet);
    solvers_used().linear.insert(name);
    band = {};
    choose_units(parts[0]);
    complex_band =
        ComplexBandMatrix(parts[0].layout.size(), std::max(half_width(parts[0]), half_width(parts[1])));
    parts[0].for_each([&](size_t row, size_t column, double value) {
      complex_band(place[row], place[column]).real(value * units[column]);
    });
    parts[1].for_each([&](size_t row, size_t column, double value) {
      complex_band(place[row], place[column]).imag(value * units[column]);
    });
    complex_band.factor();
  }

  void solve(View values) override {
    GALERKIT_ASSERT(!place.empty(), "factor() before solve()");
    const size_t n = place.size();
    if (complex_band.size() > 0) {
      complex_ordered.resize(n);
      for (size_t i = 0; i < n; ++i)
        complex_ordered[place[i]] = {values[i], values[n + i]};
      complex_band.solve(complex_ordered);
      for (size_t i = 0; i < n; ++i) {
        values[i] = units[i] * complex_ordered[place[i]].real();
        values[n + i] = units[i] * complex_ordered[place[i]].imag();
      }
      return;
    }
    ordered.resize(n);
    for (size_t i = 0; i < n; ++i)
      ordered[place[i]] = values[i];
    band.solve(ordered);
    for (size_t i = 0; i < n; ++i)
      values[i] = units[i] * ordered[place[i]];
  }

private:
  static constexpr const char *name = "band LU by LAPACK";

  void choose_units(const BlockMatrix &matrix) {
    const Vector of_fields = units_for_pivoting(matrix);
    units.resize(matrix.layout.size());
    for (size_t f = 0; f < of_fields.size(); ++f)
      std::ranges::fill(matrix.layout.field(units, f), of_fields[f]);
  }

  size_t half_width(const BlockMatrix &matrix) {
    if (place.size() != matrix.layout.size())
      order_unknowns(matrix.layout);
    size_t width = 0;
    matrix.for_each([&](size_t row, size_t column, double) {
      width = std::max(width, std::max(place[row], place[column]) - std::min(place[row], place[column]));
    });
    return width;
  }

  // From left to right. A ring is folded flat, so that neighbours stay close.
  void order_unknowns(const FieldLayout &layout) {
    const auto order = owned_by_position(layout);
    place.resize(order.size());
    for (size_t i = 0; i < order.size(); ++i)
      place[order[i]] = layout.space(0).mesh->periodic[0] ? folded_position(i, order.size()) : i;
  }

  std::vector<size_t> place;
  Vector units; // Of each unknown.
  BandMatrix band;
  ComplexBandMatrix complex_band;
  Vector ordered;
  std::vector<std::complex<double>> complex_ordered;
};

} // namespace

std::unique_ptr<LinearSolver> band_solver() { return std::make_unique<BandSolver>(); }

} // namespace galerkit
