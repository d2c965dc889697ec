#include <galerkit/fourier/periodic_grid.h>

#include <galerkit/base/parallel.h>

#include <algorithm>
#include <numbers>

namespace galerkit {

Share::Share(size_t of_all, size_t multiple)
    : total(of_all),
      block((total + multiple * parallel::size() - 1) / (multiple * parallel::size()) * multiple),
      first(std::min(total, block * parallel::rank())), count(std::min(block, total - first)) {}

PeriodicGrid::PeriodicGrid(Region box, std::array<size_t, 2> point_counts, size_t points_per_wave)
    : region(std::move(box)),
      counts(point_counts), most_cycles{(counts[0] - 1) / points_per_wave, (counts[1] - 1) / points_per_wave},
      lines(most_cycles[0] + 1, 1), rows(counts[1], 2) {
  for (size_t axis = 0; axis < region.dimension; ++axis)
    region.finest_cell[axis] = region.length(axis) / to_real(counts[axis]);
  points.x.resize(rows.count * counts[0]);
  points.y = points.x;
  for (size_t row = 0; row < rows.count; ++row)
    for (size_t column = 0; column < counts[0]; ++column) {
      points.x[place(column, row)] =
          region.lower[0] + region.length(0) * to_real(column) / to_real(counts[0]);
      points.y[place(column, row)] =
          region.lower[1] + region.length(1) * to_real(rows.first + row) / to_real(counts[1]);
    }
}

Point PeriodicGrid::cycles(size_t mode) const {
  const size_t line = lines.first + mode / counts[1], along_y = mode % counts[1];
  return {to_real(line), to_real(along_y) - (2 * along_y > counts[1] ? to_real(counts[1]) : 0)};
}

Point PeriodicGrid::wave_vector(size_t mode) const {
  Point k = cycles(mode);
  for (size_t axis = 0; axis < region.dimension; ++axis)
    k[axis] *= 2 * std::numbers::pi / region.length(axis);
  return k;
}

bool PeriodicGrid::is_kept(size_t mode) const { return std::abs(cycles(mode)[1]) <= to_real(most_cycles[1]); }

size_t PeriodicGrid::place(size_t column, size_t row) const {
  const bool is_single = row % 2 == 0 && row + 1 == rows.count;
  return row / 2 * 2 * counts[0] + (is_single ? column : 2 * column + row % 2);
}

void PeriodicGrid::make_real(Spectrum &spectrum) const {
  if (lines.first > 0)
    return;
  spectrum[0] = spectrum[0].real();
  for (size_t k = 1; k <= most_cycles[1]; ++k)
    spectrum[counts[1] - k] = std::conj(spectrum[k]);
}

std::array<Spectrum, 2> PeriodicGrid::phases(const Point &offset) const {
  std::array<Spectrum, 2> all;
  for (size_t line = 0; line < lines.count; ++line)
    all[0].push_back(std::polar(1.0, wave_vector(line * counts[1])[0] * offset[0]));
  for (size_t k = 0; k < counts[1]; ++k)
    all[1].push_back(std::polar(1.0, wave_vector(k)[1] * offset[1]));
  return all;
}

Spectrum PeriodicGrid::shifted(Spectrum spectrum, const Point &offset) const {
  const auto [along_x, along_y] = phases(offset);
  for (size_t mode = 0; mode < modes(); ++mode)
    spectrum[mode] *= along_x[mode / counts[1]] * along_y[mode % counts[1]];
  return spectrum;
}

std::array<double, 3> PeriodicGrid::sample(const Spectrum &spectrum, const Point &at) const {
  const auto [along_x, along_y] = phases({at[0] - region.lower[0], at[1] - region.lower[1]});
  Vector k_y;
  for (size_t k = 0; k < counts[1]; ++k)
    k_y.push_back(wave_vector(k)[1]);
  std::array<double, 3> sums{};
  Spectrum terms(counts[1]);
  for (size_t line = 0; line < lines.count; ++line) {
    std::ranges::fill(terms, 0);
    add_product(terms, &spectrum[line * counts[1]], along_y.data());
    Amplitude sum = 0, weighted = 0;
    for (size_t k = 0; k < counts[1]; ++k) {
      sum += terms[k];
      weighted += k_y[k] * terms[k];
    }
    const Amplitude phase = (lines.first + line == 0 ? 1.0 : 2.0) * along_x[line]; // With the line of -k_x.
    sums[0] += (phase * sum).real();
    sums[1] -= wave_vector(line * counts[1])[0] * (phase * sum).imag();
    sums[2] -= (phase * weighted).imag();
  }
  parallel::sum(sums);
  return sums;
}

} // namespace galerkit
