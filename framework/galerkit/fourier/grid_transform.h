// From spectra to the points and back, by FFTW. A few rows at a time are transformed, worked on and
// transformed back, so that their values never leave the cache. The digits depend on neither threads nor
// ranks.
#pragma once

#include <galerkit/fourier/periodic_grid.h>

#include <functional>
#include <memory>

struct fftw_plan_s;

namespace galerkit {

class GridTransform {
public:
  explicit GridTransform(const PeriodicGrid &on_grid);

  /// Writes the modes of one input, from `first` on.
  using Fill = std::function<void(size_t input, size_t first, std::span<Amplitude> modes)>;
  /// Some points in a row, with the values of the inputs there, and room for those of the outputs.
  struct Block {
    size_t part, first, count;
    std::span<double *const> inputs, outputs;
  };
  /// Both functions run on threads. Blocks of the same part never run at once.
  void round_trip(size_t inputs, const Fill &fill, const std::function<void(const Block &)> &work,
                  std::span<Spectrum *const> outputs);

  Vector values(const Spectrum &spectrum);
  Spectrum spectrum(ConstView values);

  const PeriodicGrid &grid;
  const size_t parts;

private:
  using Plan = std::shared_ptr<fftw_plan_s>;
  struct Scratch {
    Spectrum lines, padded, packed;
    std::vector<Vector> values;
    std::vector<double *> pointers;
  };

  void for_lines(const std::function<void(Scratch &, size_t first, size_t count)> &work);
  void to_rows(size_t inputs, const Fill &fill);
  void from_rows(std::span<Spectrum *const> outputs);
  void exchange(const Plan &plan, Spectrum &array);
  void rows_to_points(const Spectrum &array, size_t row, size_t count, Scratch &own, double *values) const;
  void points_to_rows(double *values, size_t row, size_t count, Scratch &own, Spectrum &array) const;

  // Between the two transforms, an array has all y for each k_x. These are the distances of its lines, before
  // and after the ranks have exchanged them.
  size_t line_pitch, row_pitch, array_size;
  Spectra arrays;
  Spectrum spare;
  std::vector<Scratch> scratch;
  Plan line_back, line_forth, pair_back, pair_forth, single_back, single_forth, spread, gather;
};

} // namespace galerkit
