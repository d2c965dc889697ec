#include <galerkit/data/periodic_values.h>

#include <fftw3.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

namespace galerkit {
namespace {

constexpr size_t refinement = 4;

// The trigonometric interpolant of each row on the finer grid. The rows come back as columns.
Vector refined_and_turned(const Vector &rows, size_t length) {
  const size_t count = rows.size() / length, fine = refinement * length;
  Vector row(length), waves(fine), fine_row(fine), columns(count * fine);
  const auto plan = [](Vector &in, Vector &out, fftw_r2r_kind kind) {
    return std::shared_ptr<fftw_plan_s>(fftw_plan_r2r_1d(static_cast<int>(in.size()), in.data(), out.data(),
                                                         kind, FFTW_ESTIMATE | FFTW_PRESERVE_INPUT),
                                        fftw_destroy_plan);
  };
  const auto forth = plan(row, row, FFTW_R2HC), back = plan(waves, fine_row, FFTW_HC2R);
  for (size_t j = 0; j < count; ++j) {
    std::copy_n(&rows[j * length], length, row.begin());
    fftw_execute(forth.get());
    // The cosines come from the front and the sines from the back. The wave of two points is a cosine alone.
    for (size_t k = 0; k < length; ++k)
      waves[2 * k <= length ? k : fine - length + k] =
          row[k] / to_real(2 * k == length ? 2 * length : length);
    fftw_execute(back.get());
    for (size_t i = 0; i < fine; ++i)
      columns[i * count + j] = fine_row[i];
  }
  return columns;
}

} // namespace

std::optional<PeriodicValues> PeriodicValues::of(const Points &points, ConstView values) {
  constexpr double round_off = 1e-6; // Of a spacing.
  PeriodicValues grid;
  for (const size_t axis : {0, 1}) {
    Vector lines = axis == 0 ? points.x : points.y;
    std::ranges::sort(lines);
    lines.erase(std::unique(lines.begin(), lines.end()), lines.end());
    if (lines.size() < 2)
      return {};
    grid.counts[axis] = lines.size() - 1;
    grid.lower[axis] = lines.front();
    grid.spacing[axis] = (lines.back() - lines.front()) / to_real(grid.counts[axis]);
  }
  if (grid.counts[0] * grid.counts[1] > values.size())
    return {};
  grid.values.assign(grid.counts[0] * grid.counts[1], not_a_number);
  for (size_t point = 0; point < values.size(); ++point) {
    std::array<size_t, 2> index{};
    for (const size_t axis : {0, 1}) {
      const double steps = (points[point][axis] - grid.lower[axis]) / grid.spacing[axis];
      if (!(std::abs(steps - std::round(steps)) < round_off))
        return {};
      index[axis] = static_cast<size_t>(std::lround(steps)) % grid.counts[axis];
    }
    grid.values[index[1] * grid.counts[0] + index[0]] = values[point];
  }
  for (const size_t axis : {0, 1}) {
    grid.values = refined_and_turned(grid.values, grid.counts[axis]);
    grid.counts[axis] *= refinement;
    grid.spacing[axis] /= refinement;
  }
  return grid;
}

template <size_t Stencil> StoredJet PeriodicValues::interpolated(const Point &place) const {
  constexpr size_t before = Stencil / 2 - 1;
  std::array<double, Stencil> nodes{};
  std::iota(nodes.begin(), nodes.end(), 0);
  std::array<std::array<Point, Stencil>, 2> weights{};
  std::array<size_t, 2> first{};
  for (const size_t axis : {0, 1}) {
    const double steps = std::max((place[axis] - lower[axis]) / spacing[axis], 0.0);
    first[axis] = static_cast<size_t>(steps) + before * (counts[axis] - 1);
    for (size_t k = 0; k < Stencil; ++k)
      weights[axis][k] = cardinal(nodes, Stencil, k, before + steps - std::floor(steps));
  }
  StoredJet sum{};
  for (size_t j = 0; j < Stencil; ++j)
    for (size_t i = 0; i < Stencil; ++i) {
      const double value = values[(first[1] + j) % counts[1] * counts[0] + (first[0] + i) % counts[0]];
      const Point &a = weights[0][i], &b = weights[1][j];
      add_scaled(sum, value, StoredJet{a[0] * b[0], a[1] * b[0] / spacing[0], a[0] * b[1] / spacing[1]});
    }
  return sum;
}

StoredJet PeriodicValues::jet_at(const Point &place) const {
  constexpr size_t stencil = 24; // A wave of eight points errs by less than sin(pi/8) to this power.
  return interpolated<stencil>(place);
}

double PeriodicValues::roughly_at(const Point &place) const { return interpolated<2>(place)[0]; }

} // namespace galerkit
