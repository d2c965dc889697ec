// The solution of the Fourier method, and formulas in it as fields.
#pragma once

#include <galerkit/fourier/fourier_system.h>
#include <galerkit/plugin/field.h>

namespace galerkit {

class FourierSolution {
public:
  FourierSolution(const Equation &equation, PeriodicGrid grid);

  /// The states, with the products that a step or the results need. Those are found when first asked for.
  const Spectra &for_step();
  const Spectra &for_results(const PointwiseWork &work);
  /// Over the domain. The sum over the points is exact for a periodic series, and any other density needs
  /// Gauss points.
  double integral(PointwiseWork &density, bool by_gauss_points);
  /// After `sources` got other states.
  void forget_products() { known = Known::states; }

  FourierSystem system;
  Spectra sources;
  double time = 0;
  Canvas canvas;
  size_t pieces_per_cell = 1; ///< Of the canvas.

private:
  enum class Known { states, for_step, all };
  Known known = Known::states;
};

/// Whether a formula holds x or y, and so may not be periodic.
inline bool is_uneven(Expression f) { return f.depends_on("x") || f.depends_on("y"); }

/// With one formula for each component. It follows the solution.
std::shared_ptr<Field> fourier_field(const std::string &name, const Expressions &parts, Formulas exact,
                                     FourierSolution &solution);

} // namespace galerkit
