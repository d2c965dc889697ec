// The energy and the masses of a flow, and the laws that they obey.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/energy/gradient_flow.h>
#include <galerkit/plugin/problem.h>
#include <galerkit/time/fast_path.h>

namespace galerkit {

class EnergyBalances {
public:
  /// Throws an InputError if the energy is not finite on the initial values.
  EnergyBalances(const GradientFlow &flow, WeakSystem &of_system, size_t quadrature_degree,
                 ConstView initial);

  /// Warns of what voids a law.
  void find_laws(const GradientFlow &flow, const std::vector<BoundaryEntry> &dirichlet);
  /// The path may be null.
  void use(FastPath *path);
  Numbers numbers(ConstView values, double time);

  std::vector<Balance> all; ///< The energy, then the mass of each field.

private:
  [[noreturn]] void refuse_start(ConstView initial);

  WeakSystem &system;
  Expressions densities;
  FastPath::Integrator quick;
  std::optional<Integrands> on_cells;
  std::vector<std::shared_ptr<Quadrature>> faces;
  std::vector<std::unique_ptr<Integrands>> on_faces; // The energy there, and its absolute value.
};

} // namespace galerkit
