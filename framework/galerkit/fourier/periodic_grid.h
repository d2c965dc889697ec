// Evenly spaced points on a periodic interval or rectangle, and the waves that they carry.
//
// A spectrum has a line of all k_y for each k_x >= 0. Under MPI a rank has some of those lines, and some rows
// of points. Rows come in pairs whose points alternate, since a pair is transformed as one complex row.
#pragma once

#include <galerkit/fourier/spectrum.h>

namespace galerkit {

/// A rank's part of a range, which is cut into blocks of one length.
struct Share {
  Share(size_t of_all, size_t multiple);
  size_t total, block, first, count;
};

class PeriodicGrid {
public:
  /// It keeps the waves that have more than `points_per_wave` points.
  PeriodicGrid(Region box, std::array<size_t, 2> point_counts, size_t points_per_wave);

  size_t modes() const { return lines.count * counts[1]; }
  /// How many of its waves fit along each axis.
  Point cycles(size_t mode) const;
  Point wave_vector(size_t mode) const;
  bool is_kept(size_t mode) const;
  /// The place in `points` of a column and one of this rank's rows.
  size_t place(size_t column, size_t row) const;
  /// The waves with k_x = 0 are there twice. No transform sees their difference, so it could grow unchecked.
  void make_real(Spectrum &spectrum) const;
  /// That of the function at x + offset.
  Spectrum shifted(Spectrum spectrum, const Point &offset) const;
  /// The value and both slopes of the series, on every rank.
  std::array<double, 3> sample(const Spectrum &spectrum, const Point &at) const;

  Region region;
  std::array<size_t, 2> counts, most_cycles;
  Share lines, rows;
  Points points;

private:
  /// exp(i k offset) for this rank's k_x, and for all k_y.
  std::array<Spectrum, 2> phases(const Point &offset) const;
};

} // namespace galerkit
