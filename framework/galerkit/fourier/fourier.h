// The Fourier method: an Equation on a periodic interval or rectangle, stepped by an exponential scheme.
#pragma once

#include <galerkit/equation/equation.h>
#include <galerkit/plugin/problem.h>
#include <galerkit/space/mesh_settings.h>

namespace galerkit {

struct FourierSettings {
  void declare(Parameters &parameters);
  /// For a run by another method.
  static void refuse_keys(Parameters &parameters);

  size_t dealiasing = 0; ///< The degree of the products that are free of aliasing, less 1.
};

/// Throws an InputError with the way out if the method cannot take the problem. `choice` says why it was
/// chosen.
std::unique_ptr<AdvancingProblem> fourier_evolution(Equation equation, const MeshSettings &mesh,
                                                    const FourierSettings &settings, Parameters &parameters,
                                                    const std::string &choice);

/// Whether it could take the equation on this domain.
bool suits_fourier(const Equation &equation, const MeshSettings &mesh);

} // namespace galerkit
