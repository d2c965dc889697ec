// Formulas that are worked out at the points, from the spectra of their derivatives. Each of those is
// transformed once.
#pragma once

#include <galerkit/fourier/grid_transform.h>
#include <galerkit/fourier/mode_equations.h>

namespace galerkit {

class PointwiseWork {
public:
  /// This may add products to the equations.
  PointwiseWork(const Expressions &formulas, ModeEquations &equations, GridTransform &used);

  void to_spectra(const Spectra &sources, double time, std::span<Spectrum *const> results);
  /// Of the first formula, at the points of the grid moved by an offset.
  Vector on_grid(const Spectra &sources, double time, const Point &offset = {});
  /// The same at any point. Its slopes hold only if the formula is a field.
  std::array<double, 3> sample(const Spectra &sources, double time, const Point &at);

  std::vector<PackedSum> inputs;

private:
  const Spectrum &spectrum_of(size_t input, const Spectra &sources);
  GridTransform::Fill filling_from(const Spectra &sources) const;
  void run(const GridTransform::Block &block, double time, std::span<double *const> results);

  GridTransform &transform;
  Spectrum last_input;
  std::vector<Vector> data;      // The parts in x and y alone, at the points.
  std::vector<Program> programs; // For each part of the grid. They take the inputs, and then the data.
  Program anywhere;              // It takes the inputs, x and y.
};

} // namespace galerkit
