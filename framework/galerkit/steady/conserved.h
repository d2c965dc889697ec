// Where an evolution conserves a mass, its steady states come in a family, one for each mass, and the
// equations at rest are singular. The state that a run can reach is the one with the mass of its start.
#pragma once

#include <galerkit/system/discrete_system.h>

namespace galerkit {

/// The equations that say how fast a mass changes, whatever the fields are, with what they feed it.
std::map<size_t, DiscreteSystem::Supply> conservation_laws(DiscreteSystem &system);

/// Adds a constraint to `system.held` for each law, and gives the weights of those masses.
std::vector<Vector> hold_masses(DiscreteSystem &system, ConstView state);

class ConservedMasses {
public:
  /// Adds a constraint to `system.held` for each law. If there is one, the guess gets the boundary values,
  /// and the masses that a run from the initial values would have.
  ConservedMasses(DiscreteSystem &of_system, View guess, const std::function<Vector()> &initial_values);
  ConservedMasses(const ConservedMasses &) = delete;
  ConservedMasses &operator=(const ConservedMasses &) = delete;
  /// Takes them out again, since other constants may conserve other masses.
  ~ConservedMasses() { system.held.resize(held_before); }

  /// Throws a SingularError unless `solve` comes back to the solution from nearby, as it does not if more
  /// than the masses is conserved. The matrix cannot show that, since its borders make the growth of any null
  /// vector cancel.
  void require_isolated(const Vector &solution, const std::function<void(Vector &)> &solve) const;

private:
  /// Gives the values the boundary values, and adds the least constants that give them the masses of `like`.
  void adjust(View values, ConstView like) const;

  DiscreteSystem &system;
  size_t held_before = system.held.size();
  Vector start;
  std::vector<Vector> weights; // The mass is their product with the unknowns.
};

} // namespace galerkit
