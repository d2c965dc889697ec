// Which way in time the information of each field flows. An equation that diffuses runs the way in which it
// smooths, however it is spelt. One that could run either way, as a wave does, runs away from its data.
#pragma once

#include <galerkit/equation/equation.h>

namespace galerkit {

struct Direction {
  /// Positive where it runs forward, and negative where backward. It is 0 for a field without a rate.
  Expression sense = 0;
  Expression diffusion = 0; ///< The size of the factor of u_xx, in the units of `sense`.
  bool is_negated = false;  ///< Whether `sense` is minus the factor of u_t.
};

/// Fields in x and t that meet the data and hold no field, or those of First guess.
std::map<std::string, Expression> first_guess(const Equation &equation, double end);

/// For each field. Throws an InputError if neither the equation nor the data tell.
std::vector<Direction> directions_of(const Equation &equation, const Region &rectangle, bool is_periodic);

/// For the checks that suppose a flow forward: with the equations in the order of their fields, each rate in
/// `multiplied_out` turned that way, and the guess for Initial.
Equation turned_forward(const Equation &equation, const std::vector<Direction> &directions, double end);

} // namespace galerkit
